package io.tiersift.engine.internal.env;

import com.sun.management.OperatingSystemMXBean;
import io.tiersift.io.ByteSize;
import java.lang.management.ManagementFactory;
import org.jspecify.annotations.Nullable;

/**
 * Divides the memory that the process may use. The launcher and the images size the heap from the
 * same limit.
 *
 * @param limitBytes the setting {@value #VARIABLE}, or else the container's limit or the machine's
 *     memory
 */
public record MemoryBudget(long limitBytes, long heapBytes) {
  static final String VARIABLE = "TIERSIFT_MEMORY";

  // The JVM's own code and data, the threads and the network's buffers.
  private static final long RUNTIME_BYTES = 256 << 20;
  private static final long LEAST_DATABASE_BYTES = 24 << 20;

  static MemoryBudget ofThisProcess() {
    return new MemoryBudget(limitOf(System.getenv(VARIABLE)), Runtime.getRuntime().maxMemory());
  }

  static long limitOf(@Nullable String setting) {
    if (setting == null || setting.isEmpty()) {
      return ((OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
          .getTotalMemorySize();
    }
    try {
      return ByteSize.parse(setting);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(VARIABLE + " is not valid: " + e.getMessage(), e);
    }
  }

  /**
   * Returns what the databases may take: a fifth of the limit, but no more than most of what the
   * heap and the runtime leave.
   */
  long databaseBytes() {
    long leftBytes = limitBytes - heapBytes - RUNTIME_BYTES;
    return Math.max(LEAST_DATABASE_BYTES, Math.min(limitBytes / 5, leftBytes / 10 * 7));
  }

  /** Returns how much of the heap a clean may take. */
  long cleanBytes() {
    return heapBytes / 5 * 2;
  }
}
