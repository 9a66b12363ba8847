/**
 * Encodes a chunk as its difference from similar chunks, its <em>bases</em>, and decodes it again.
 * {@link io.tiersift.format.delta.DeltaDecoder} describes the instructions.
 */
@NullMarked
package io.tiersift.format.delta;

import org.jspecify.annotations.NullMarked;
