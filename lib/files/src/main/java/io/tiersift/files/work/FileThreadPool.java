package io.tiersift.files.work;

import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/**
 * A fixed pool of threads for file system calls. Its usual size is twice the number of cores, from
 * 4 to 16, since the threads may wait for a disk.
 */
public final class FileThreadPool implements AutoCloseable {
  public static final int SIZE = Math.clamp(2L * Runtime.getRuntime().availableProcessors(), 4, 16);

  private final ExecutorService threads;

  public FileThreadPool(int size) {
    threads =
        Executors.newFixedThreadPool(
            size, Thread.ofPlatform().daemon().name("tiersift-files-", 0).factory());
  }

  public <T> Future<T> start(Callable<T> work) {
    return threads.submit(work);
  }

  /** Drops the work that has not begun, and waits for the rest. */
  @Override
  public void close() {
    var _ = threads.shutdownNow();
    threads.close();
  }
}
