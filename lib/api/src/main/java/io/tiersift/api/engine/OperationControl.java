package io.tiersift.api.engine;

import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import java.util.function.BooleanSupplier;

/**
 * Lets a caller watch, cancel and slow down a long operation. The operation consults all three on
 * the calling thread, at points where it holds no lock that reads or writes need.
 *
 * @param isCancelled once true, the operation fails as {@code STOPPED}, as it does after an
 *     interrupt. Finished work stays.
 * @param throttle may block, to leave the machine to others for a while
 */
public record OperationControl(Progress progress, BooleanSupplier isCancelled, Runnable throttle) {
  public static final OperationControl NONE = reportingTo(Progress.NONE);

  public static OperationControl reportingTo(Progress progress) {
    return new OperationControl(progress, () -> false, () -> {});
  }

  public OperationControl throttledBy(Runnable other) {
    return new OperationControl(progress, isCancelled, other);
  }

  /**
   * Stops here if the operation was cancelled. Otherwise it reports the progress, and waits for the
   * throttle.
   */
  public void checkpoint(String phase, long done, long total) throws StoreException {
    if (isCancelled.getAsBoolean()) {
      throw new StoreException(StoreException.Kind.STOPPED, "the operation was cancelled");
    }
    progress.update(phase, done, total);
    throttle.run();
  }
}
