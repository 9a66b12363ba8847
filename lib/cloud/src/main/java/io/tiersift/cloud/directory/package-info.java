/**
 * The object store in a directory, which serves {@code file://} units and the active tier alike. It
 * reaches the file system through {@link io.tiersift.cloud.directory.Disk}, so that tests can put a
 * hostile disk under it.
 */
@NullMarked
package io.tiersift.cloud.directory;

import org.jspecify.annotations.NullMarked;
