package io.tiersift.engine.internal.env;

import io.tiersift.format.ContainerKind;

/**
 * The sizes that bound the engine's memory and shape what it writes. Reading depends on none of
 * them, so they can change without a new format.
 *
 * @param chunkBytes the usual size of a chunk, a power of two; half is the least, 8 times the most
 * @param dataContainerBytes the size of data containers, which a unit may set; all others have
 *     {@code containerBytes}
 * @param checkpointChunks how many chunks a writer handles between commits of its containers
 * @param readCacheBytes scales a reader's memory: its sealed and opened regions, its look-ahead,
 *     and the domain's recent nodes
 * @param cleanBatchBytes how many live bytes a clean copies between commits
 * @param cleanMemoryBytes what a clean may spend on its vectors, and on building them
 * @param reserveBytes the disk space kept for removing and cleaning, four containers at least
 */
public record Settings(
    int chunkBytes,
    int regionBytes,
    int containerBytes,
    int dataContainerBytes,
    int checkpointChunks,
    long tableCacheBytes,
    long indexCacheBytes,
    long readCacheBytes,
    long cleanBatchBytes,
    long cleanMemoryBytes,
    int reserveBytes) {

  public static Settings defaults() {
    return new Settings(
        8 << 10,
        128 << 10,
        4 << 20,
        4 << 20,
        1 << 16,
        16 << 20,
        16 << 20,
        64 << 20,
        128 << 20,
        Runtime.getRuntime().maxMemory() * 2 / 5,
        16 << 20);
  }

  public int containerBytes(ContainerKind kind) {
    return kind == ContainerKind.DATA ? dataContainerBytes : containerBytes;
  }

  /** Gives each reader less, and all of them more tables. */
  public Settings forManyStreams() {
    return new Settings(
        chunkBytes,
        regionBytes,
        containerBytes,
        dataContainerBytes,
        checkpointChunks,
        2 * tableCacheBytes,
        indexCacheBytes,
        readCacheBytes / 4,
        cleanBatchBytes,
        cleanMemoryBytes / 2,
        reserveBytes);
  }

  public Settings withDataContainerBytes(int bytes) {
    return new Settings(
        chunkBytes,
        regionBytes,
        containerBytes,
        bytes,
        checkpointChunks,
        tableCacheBytes,
        indexCacheBytes,
        readCacheBytes,
        cleanBatchBytes,
        cleanMemoryBytes,
        reserveBytes);
  }
}
