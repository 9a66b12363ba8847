/**
 * Manages a store's tiers. {@code tier} opens them, {@code journal} keeps each unit's bucket
 * recoverable, {@code move} and {@code policy} take objects from one to another, {@code unit} adds,
 * recovers and removes units, and {@code replica} keeps a copy of the whole store in a bucket.
 */
@NullMarked
package io.tiersift.engine.internal.tiering;

import org.jspecify.annotations.NullMarked;
