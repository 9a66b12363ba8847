package io.tiersift.engine;

/**
 * What removing or moving some objects would do, if nothing else changed first.
 *
 * @param freedChunks the chunks of the active tier that no other object needs
 * @param freedBytes what those take on the local disk, with their metadata
 * @param unitFreedBytes the same for the objects that are in units
 * @param uploadBytes what a move would add to the unit's bucket; 0 if no unit was named
 * @param uploadDollars the price of that move's requests and downloads
 * @param monthlyDollars the price of keeping those bytes
 */
public record Estimate(
    long objects,
    long logicalBytes,
    long freedChunks,
    long freedBytes,
    long unitFreedBytes,
    long uploadBytes,
    double uploadDollars,
    double monthlyDollars) {}
