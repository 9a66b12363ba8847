package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.IoRunnable;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Repeats the chores of replication in the background, each on a thread of its own. */
public final class ReplicationThreads implements Closeable {
  private static final Duration AFTER_FAILURE = Duration.ofSeconds(3);

  private final Environment env;
  private final List<Thread> threads = new ArrayList<>();

  public ReplicationThreads(Environment env) {
    this.env = env;
  }

  /** Starts to run a chore, with a pause before each run. */
  public void repeat(String what, Duration pause, IoRunnable chore) {
    repeat(what, pause, chore, () -> false);
  }

  /** Does the same, but says nothing of a failure while {@code isReported} is true. */
  public void repeat(String what, Duration pause, IoRunnable chore, BooleanSupplier isReported) {
    threads.add(
        Thread.ofVirtual()
            .name("tiersift-replica")
            .start(() -> loop(what, pause, chore, isReported)));
  }

  private void loop(String what, Duration pause, IoRunnable chore, BooleanSupplier isReported) {
    boolean hasFailed = false;
    try {
      while (true) {
        Thread.sleep(hasFailed ? pause.plus(AFTER_FAILURE) : pause);
        hasFailed = !attempt(what, chore, hasFailed ? () -> true : isReported);
      }
    } catch (InterruptedException e) {
      // The store is closing.
    }
  }

  /**
   * Runs a chore, and returns whether it worked. Only the first of a run of failures is reported.
   */
  private boolean attempt(String what, IoRunnable chore, BooleanSupplier isReported) {
    try {
      chore.run();
      return true;
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      if (!isReported.getAsBoolean() && !Thread.currentThread().isInterrupted()) {
        String why = e instanceof IOException failure ? DiskErrors.describe(failure) : e.toString();
        env.events().report(StoreEvent.Kind.REPLICA_FAILED, what + " failed: " + why);
      }
      return false;
    }
  }

  /** Stops the chores, and waits for them to end. */
  @Override
  public void close() {
    threads.forEach(Thread::interrupt);
    boolean interrupted = Thread.interrupted();
    try {
      for (Thread thread : threads) {
        thread.join();
      }
    } catch (InterruptedException e) {
      interrupted = true;
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
