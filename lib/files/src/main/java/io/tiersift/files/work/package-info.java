/**
 * What backups and restores share: a thread pool, and the interface for warning of a file that has
 * failed.
 */
@NullMarked
package io.tiersift.files.work;

import org.jspecify.annotations.NullMarked;
