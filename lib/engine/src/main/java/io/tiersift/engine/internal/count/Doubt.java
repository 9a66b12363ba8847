package io.tiersift.engine.internal.count;

import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.IoRunnable;
import java.io.IOException;
import java.io.InterruptedIOException;

/** Says why counts can no longer be believed. */
final class Doubt extends IOException {
  private static final long serialVersionUID = 1;

  Doubt(String reason) {
    super(reason);
  }

  /** Runs a piece of counting. Any failure of it is a doubt, unless it was told to stop. */
  static <T> T unlessDone(IoSupplier<T> counting) throws IOException {
    try {
      return counting.get();
    } catch (Doubt | InterruptedIOException e) {
      throw e;
    } catch (IOException e) {
      throw Failures.kindOf(e) == StoreException.Kind.STOPPED
          ? e
          : new Doubt(DiskErrors.describe(e));
    }
  }

  static void unlessRun(IoRunnable counting) throws IOException {
    var _ =
        unlessDone(
            () -> {
              counting.run();
              return true;
            });
  }
}
