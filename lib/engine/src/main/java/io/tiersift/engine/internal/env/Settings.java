package io.tiersift.engine.internal.env;

import io.tiersift.engine.StoreException;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.RegionKey;
import io.tiersift.format.journal.ContainerRecord;
import org.jspecify.annotations.Nullable;

/**
 * The sizes that bound the engine's memory and shape what it writes. Reading depends on none of
 * them, so they can change without a new format.
 *
 * @param chunkBytes the usual size of a chunk, a power of two; the smallest is half of it, and the
 *     largest 8 times it
 * @param dataContainerBytes the size of data containers, which a unit may set; all others have
 *     {@code containerBytes}
 * @param checkpointChunks how many chunks a writer handles between commits of its containers
 * @param databaseBytes the memory of all RocksDB databases together, outside the heap
 * @param readCacheBytes scales a reader's memory: its sealed and opened regions, its look-ahead,
 *     and the domain's recent nodes
 * @param cleanBatchBytes how many live bytes a clean copies between commits
 * @param cleanMemoryBytes what a clean may spend on its vectors, and on building them
 * @param reserveBytes the disk space kept for removing and cleaning, four containers at least
 * @param recordsPerPage how many of the catalog's records a long scan or change takes at a time
 * @param compression the level of zstd, which a unit may set
 * @param makesDeltas whether a new chunk may be stored as a delta
 */
public record Settings(
    int chunkBytes,
    int regionBytes,
    int containerBytes,
    int dataContainerBytes,
    int checkpointChunks,
    long tableCacheBytes,
    long databaseBytes,
    long readCacheBytes,
    long cleanBatchBytes,
    long cleanMemoryBytes,
    int reserveBytes,
    int recordsPerPage,
    int compression,
    boolean makesDeltas) {
  // Larger regions compress better, but a clean without keys can only drop whole ones.
  private static final int UNIT_REGION_BYTES = 128 << 10;
  private static final int MOST_SMALL_OBJECT_BYTES = 128 << 10;
  private static final String DELTAS_VARIABLE = "TIERSIFT_DELTAS";

  public static Settings defaults() {
    MemoryBudget memory = MemoryBudget.ofThisProcess();
    return new Settings(
        8 << 10,
        256 << 10,
        4 << 20,
        4 << 20,
        1 << 16,
        16 << 20,
        memory.databaseBytes(),
        64 << 20,
        128 << 20,
        memory.cleanBytes(),
        16 << 20,
        4096,
        RegionKey.LEAST_COMPRESSION,
        makesDeltas(System.getenv(DELTAS_VARIABLE)));
  }

  /** Returns the defaults, and reports a variable that is not valid as the user's mistake. */
  public static Settings ofThisProcess() throws StoreException {
    try {
      return defaults();
    } catch (IllegalArgumentException e) {
      throw new StoreException(StoreException.Kind.INVALID, String.valueOf(e.getMessage()), e);
    }
  }

  private static boolean makesDeltas(@Nullable String setting) {
    return switch (setting == null ? "" : setting) {
      case "", "on" -> true;
      case "off" -> false;
      default ->
          throw new IllegalArgumentException(DELTAS_VARIABLE + " is not valid: it is on or off");
    };
  }

  /**
   * Returns how many objects one round of a move holds in memory. That is enough for a seeding to
   * pay.
   */
  public int objectsPerMove() {
    return 25 * recordsPerPage;
  }

  /** Returns the size up to which an object waits in memory, to be written together with others. */
  public int smallObjectBytes() {
    return Math.min(regionBytes, MOST_SMALL_OBJECT_BYTES);
  }

  public int containerBytes(ContainerKind kind) {
    return kind == ContainerKind.DATA ? dataContainerBytes : containerBytes;
  }

  /** Whether a container is small enough to be worth merging with others. */
  public boolean isSmall(ContainerRecord container) {
    return container.sizeBytes() < containerBytes(container.id().kind()) / 4
        && container.chunks() < ContainerTable.MAX_CHUNKS / 4;
  }

  /**
   * Returns these settings for a server with many streams: each reader and each clean gets less
   * memory, and the shared cache of tables gets more.
   */
  public Settings forManyStreams() {
    return new Settings(
        chunkBytes,
        regionBytes,
        containerBytes,
        dataContainerBytes,
        checkpointChunks,
        2 * tableCacheBytes,
        databaseBytes,
        readCacheBytes / 4,
        cleanBatchBytes,
        cleanMemoryBytes / 2,
        reserveBytes,
        recordsPerPage,
        compression,
        makesDeltas);
  }

  /** Returns these settings for a unit, with those that its URL can change. */
  public Settings forUnit(int dataContainerBytes, int compression) {
    return new Settings(
        chunkBytes,
        Math.min(regionBytes, UNIT_REGION_BYTES),
        containerBytes,
        dataContainerBytes,
        checkpointChunks,
        tableCacheBytes,
        databaseBytes,
        readCacheBytes,
        cleanBatchBytes,
        cleanMemoryBytes,
        reserveBytes,
        recordsPerPage,
        compression,
        makesDeltas);
  }
}
