package io.tiersift.engine.internal.gc.count;

import io.tiersift.engine.internal.env.Failures;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Optional;

/**
 * Says that the reference counts contradict themselves, the catalog or the trees. It never leaves
 * this package.
 */
final class StaleCountsException extends IOException {
  private static final long serialVersionUID = 1;

  StaleCountsException(String reason) {
    super(reason);
  }

  /**
   * Runs a piece of counting, and returns why the counts can no longer be used, if it failed. After
   * any failure they may be half updated, so every failure is returned, and only an interrupt is
   * thrown.
   */
  static Optional<String> failureOf(IoRunnable counting) throws IOException {
    try {
      counting.run();
      return Optional.empty();
    } catch (InterruptedIOException e) {
      throw e;
    } catch (IOException e) {
      Failures.rethrowIfStopped(e);
      return Optional.of(DiskErrors.describe(e));
    }
  }
}
