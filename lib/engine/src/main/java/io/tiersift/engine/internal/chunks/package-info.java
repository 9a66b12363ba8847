/**
 * Stores and finds the chunks of one tier. {@code container} has the files, {@code index} finds a
 * chunk's container, and {@code domain} joins the two for readers, writers and cleans. Start at
 * {@link io.tiersift.engine.internal.chunks.domain.Domain}.
 */
@NullMarked
package io.tiersift.engine.internal.chunks;

import org.jspecify.annotations.NullMarked;
