package io.tiersift.cloud.remote;

import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.task.Futures;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Ends an upload that a server has stopped reading. A socket has no timeout for writing, but it
 * closes when a virtual thread that waits on it is interrupted.
 */
public record UploadLimit(Duration time) {
  // Past all of an SDK's own attempts.
  private static final Duration LEAST = Duration.ofMinutes(10);
  private static final int SLOWEST_BYTES_PER_SECOND = 2 << 10;

  /** An upload, with its retries. */
  public interface Upload {
    void run() throws ObjectStoreException;
  }

  static UploadLimit forBytes(int bytes) {
    return new UploadLimit(LEAST.plusSeconds(bytes / SLOWEST_BYTES_PER_SECOND));
  }

  /** Returns or throws only once the upload has ended. */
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
