package io.tiersift.engine.testing;

import io.tiersift.engine.Progress;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs something in the middle of a long operation, which makes a race repeatable. */
public final class Meanwhile {
  private Meanwhile() {}

  /** Acts at the first report of a phase that has come at least so far. */
  public static Progress once(String inPhase, long atLeast, IoRunnable action) {
    AtomicBoolean acted = new AtomicBoolean();
    return (phase, done, _) -> {
      if (phase.equals(inPhase) && done >= atLeast && !acted.getAndSet(true)) {
        run(action);
      }
    };
  }

  /** Acts at the report with this number, counted from 0 over all phases. */
  public static Progress atReport(int number, IoRunnable action) {
    AtomicInteger reports = new AtomicInteger();
    return (_, _, _) -> {
      if (reports.getAndIncrement() == number) {
        run(action);
      }
    };
  }

  private static void run(IoRunnable action) {
    try {
      action.run();
    } catch (IOException e) {
      throw new AssertionError("an operation failed beside another", e);
    }
  }
}
