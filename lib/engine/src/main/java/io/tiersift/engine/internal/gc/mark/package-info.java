/**
 * Finds out which chunks of a domain are live, and what that leaves of each container, after
 * Douglis and others, "The Logic of Physical Garbage Collection in Deduplicating Storage" (FAST
 * 2017).
 *
 * <p>{@link io.tiersift.engine.internal.gc.mark.PhysicalCollector} does every full mark, and the
 * package {@code count} the incremental ones. {@link
 * io.tiersift.engine.internal.gc.mark.LogicalCollector} is simple enough for tests to compare it
 * with.
 */
@NullMarked
package io.tiersift.engine.internal.gc.mark;

import org.jspecify.annotations.NullMarked;
