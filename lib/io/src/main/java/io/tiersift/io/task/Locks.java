package io.tiersift.io.task;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.locks.Lock;

/**
 * Runs work under a lock that others may hold for long. An interrupt ends the wait for the lock.
 */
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
