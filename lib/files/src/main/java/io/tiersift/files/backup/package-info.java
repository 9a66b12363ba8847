/**
 * Stores a folder as one tar file. The calling thread walks the folder in sorted order, and
 * compares each file with the headers of the last backup. A thread pool lists folders ahead of the
 * walk, and packs batches of entries behind it.
 */
@NullMarked
package io.tiersift.files.backup;

import org.jspecify.annotations.NullMarked;
