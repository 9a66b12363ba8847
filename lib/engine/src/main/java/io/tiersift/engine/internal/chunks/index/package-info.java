/**
 * Finds the containers that may hold a fingerprint. The index is only a hint that can be rebuilt:
 * the catalog says whether a container exists, and its table whether it has the chunk.
 */
@NullMarked
package io.tiersift.engine.internal.chunks.index;

import org.jspecify.annotations.NullMarked;
