package io.tiersift.engine.internal.task;

import io.tiersift.cloud.task.IoSupplier;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.locks.Lock;

/** Waits for locks that are held for long, in a way that an interrupt can end. */
public final class Locks {
  private Locks() {}

  public static <T> T holding(Lock lock, IoSupplier<T> work) throws IOException {
    try {
      lock.lockInterruptibly();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    }
    try {
      return work.get();
    } finally {
      lock.unlock();
    }
  }
}
