package io.tiersift.objectstore.remote;

import io.tiersift.io.task.Futures;
import io.tiersift.objectstore.ObjectStoreException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * A time limit that ends an upload which the server has stopped reading. A socket has no timeout
 * for writing, but it closes when a virtual thread that waits on it is interrupted.
 */
public record UploadTimeout(Duration time) {
  // Longer than all of an SDK's own attempts together.
  private static final Duration LEAST = Duration.ofMinutes(10);
  private static final int SLOWEST_BYTES_PER_SECOND = 2 << 10;

  /** An upload, with its retries. */
  public interface Upload {
    void run() throws ObjectStoreException;
  }

  static UploadTimeout forBytes(int bytes) {
    return new UploadTimeout(LEAST.plusSeconds(bytes / SLOWEST_BYTES_PER_SECOND));
  }

  /**
   * Runs an upload, and interrupts it when the time is up. This returns or throws only once the
   * upload has ended.
   */
  public void apply(Upload upload, RemoteErrors errors) throws ObjectStoreException {
    try (ExecutorService thread = Executors.newVirtualThreadPerTaskExecutor()) {
      Future<?> running =
          thread.submit(
              () -> {
                upload.run();
                return true;
              });
      try {
        running.get(time.toMillis(), TimeUnit.MILLISECONDS);
      } finally {
        running.cancel(true);
      }
    } catch (TimeoutException e) {
      throw errors.unavailable(
          "an upload has not ended after %d s; check the network and any proxy"
              .formatted(time.toSeconds()));
    } catch (InterruptedException e) {
      throw ObjectStoreException.interrupted();
    } catch (ExecutionException e) {
      throw Futures.unwrap(e, ObjectStoreException.class);
    }
  }
}
