package io.tiersift.io.task;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;

/**
 * Starts and awaits futures whose work may throw an {@link IOException}, which reaches the waiting
 * thread unwrapped.
 */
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
      throw unwrap(e, IOException.class);
    }
  }

  /** Returns what the work threw if that is of the expected type, and throws anything else. */
  public static <X extends IOException> X unwrap(ExecutionException wrapped, Class<X> expected) {
    return switch (wrapped.getCause()) {
      case IOException failure when expected.isInstance(failure) -> expected.cast(failure);
      case RuntimeException failure -> throw failure;
      case Error failure -> throw failure;
      case null, default -> throw new IllegalStateException(wrapped);
    };
  }
}
