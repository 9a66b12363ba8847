/**
 * Turns new chunks into deltas where that pays. Start at {@link
 * io.tiersift.engine.internal.chunks.delta.DeltaStage}. Nothing here is needed for safety: a chunk
 * for which anything goes wrong is stored whole, and the writer holds the bases of the others.
 */
@NullMarked
package io.tiersift.engine.internal.chunks.delta;

import org.jspecify.annotations.NullMarked;
