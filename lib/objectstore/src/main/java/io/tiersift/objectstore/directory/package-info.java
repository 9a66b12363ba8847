/**
 * The object store in a directory, which serves {@code file://} units and the active tier alike.
 */
@NullMarked
package io.tiersift.objectstore.directory;

import org.jspecify.annotations.NullMarked;
