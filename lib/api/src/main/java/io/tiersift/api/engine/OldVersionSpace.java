package io.tiersift.api.engine;

/**
 * What the old versions in one tier hold.
 *
 * @param exclusiveBytes the stored bytes that no current version needs, which their expiry frees
 */
public record OldVersionSpace(String tier, long versions, long logicalBytes, long exclusiveBytes) {}
