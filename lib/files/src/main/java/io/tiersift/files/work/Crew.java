package io.tiersift.files.work;

import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Threads that make file calls. There are more than cores, since they may wait for a disk. */
public final class Crew implements AutoCloseable {
  public static final int SIZE = Math.clamp(2L * Runtime.getRuntime().availableProcessors(), 4, 16);

  private final ExecutorService threads;

  public Crew(int size) {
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
