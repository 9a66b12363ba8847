/**
 * Finds garbage at a cost that follows what has changed, by the deferred reference counts of
 * Strzelczak and others, "Concurrent Deletion in a Distributed Content-Addressable Storage System
 * with Global Deduplication" (FAST 2013).
 *
 * <p>A chunk's count is the number of references to it from the tier's roots and from nodes that
 * have a count. Writes only log their roots. Start at {@link
 * io.tiersift.engine.internal.gc.count.CheckedMark}, which decides whether the counts may be
 * believed.
 */
@NullMarked
package io.tiersift.engine.internal.gc.count;

import org.jspecify.annotations.NullMarked;
