package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets one thread at a time work on a replica's log, for all that wait. A thread stops waiting as
 * soon as another has done what it needs, or has failed at it.
 */
final class Turns {
  private final Lock lock = new ReentrantLock();
  private final Condition turnEnded = lock.newCondition();
  private boolean isTaken;
  private volatile @Nullable StoreException failure;

  /**
   * Waits for the turn, and returns true once the caller has it. Returns false if there is no more
   * need. Throws the failure of a turn that it has waited for, so that a replica out of reach does
   * not cost each waiting thread its own timeout.
   */
  boolean takeUnless(BooleanSupplier isDone) throws IOException {
    lock.lock();
    try {
      StoreException known = failure;
      while (!isDone.getAsBoolean()) {
        StoreException latest = failure;
        if (latest != null && !latest.equals(known)) {
          throw new StoreException(latest.kind(), String.valueOf(latest.getMessage()), latest);
        }
        if (!isTaken) {
          isTaken = true;
          return true;
        }
        turnEnded.await();
      }
      return false;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted");
    } finally {
      lock.unlock();
    }
  }

  /** Ends the caller's turn, after which {@link #failure} is the given one. */
  void end(@Nullable StoreException outcome) {
    lock.lock();
    try {
      isTaken = false;
      failure = outcome;
      turnEnded.signalAll();
    } finally {
      lock.unlock();
    }
  }

  /** Returns why the last turn failed, or null if it did not. */
  @Nullable StoreException failure() {
    return failure;
  }
}
