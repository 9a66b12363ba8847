package io.tiersift.engine.internal.tier;

import io.tiersift.format.SealingKey;

/** What a store's own file and key file hold: its identity, and the keys in the clear. */
public record StoreKeys(long storeId, SealingKey master, SealingKey activeTier) {}
