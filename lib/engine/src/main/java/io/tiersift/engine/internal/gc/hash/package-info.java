/**
 * Perfect hashing of fingerprints: a bit for each chunk of a domain, in under three bits a chunk.
 * {@link io.tiersift.engine.internal.gc.hash.PerfectHash} gives each fingerprint of a fixed set its
 * own slot, and a {@link io.tiersift.engine.internal.gc.hash.HashVector} keeps a bit in each slot.
 */
@NullMarked
package io.tiersift.engine.internal.gc.hash;

import org.jspecify.annotations.NullMarked;
