/**
 * Turns a tree, or a range of one, back into a stream. A {@link
 * io.tiersift.engine.internal.objects.read.RangeReader} walks the tree into pieces of chunks, and a
 * {@link io.tiersift.engine.internal.objects.read.ReadAhead} fetches and opens their regions before
 * they are needed.
 */
@NullMarked
package io.tiersift.engine.internal.objects.read;

import org.jspecify.annotations.NullMarked;
