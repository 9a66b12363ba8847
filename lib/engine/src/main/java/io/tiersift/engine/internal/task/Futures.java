package io.tiersift.engine.internal.task;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;

/** Carries results and {@link IOException}s between threads, unwrapped. */
public final class Futures {
  private Futures() {}

  public static <T> CompletableFuture<T> start(Executor executor, IoSupplier<T> work) {
    return CompletableFuture.supplyAsync(() -> completing(work), executor);
  }

  /** Runs work inside a stage of a future, so that {@link #await} throws what it throws. */
  public static <T> T completing(IoSupplier<T> work) {
    try {
      return work.get();
    } catch (IOException e) {
      throw new CompletionException(e);
    }
  }

  public static <T> T await(Future<T> future) throws IOException {
    try {
      return future.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } catch (ExecutionException e) {
      switch (e.getCause()) {
        case IOException failure -> throw failure;
        case RuntimeException failure -> throw failure;
        case Error failure -> throw failure;
        case null, default -> throw new IllegalStateException(e);
      }
    }
  }
}
