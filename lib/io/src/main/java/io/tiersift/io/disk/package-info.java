/**
 * The local disk. All code reaches it through {@link io.tiersift.io.disk.Disk}, so that tests can
 * put a hostile disk in its place.
 */
@NullMarked
package io.tiersift.io.disk;

import org.jspecify.annotations.NullMarked;
