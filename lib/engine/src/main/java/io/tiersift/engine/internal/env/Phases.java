package io.tiersift.engine.internal.env;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.Progress;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Times the phases of an operation and reports their progress. Each report is also a point at which
 * the operation can be paused or stopped.
 */
public final class Phases {
  private final OperationControl control;
  private final Map<String, Duration> times = new LinkedHashMap<>();
  private @Nullable String current;
  private long startedNanos;
  private long done;
  private long total;

  public Phases(OperationControl control) {
    this.control = control;
  }

  /** Ends the current phase and begins another. One that begins again adds to its time. */
  public void begin(String phase, long totalSteps) throws IOException {
    endCurrent();
    current = phase;
    startedNanos = System.nanoTime();
    done = 0;
    total = totalSteps;
    allowStop();
  }

  /**
   * Lets the operation be paused or stopped here, as {@link #advance} does, though no step has
   * finished.
   */
  public void allowStop() throws IOException {
    advance(0);
  }

  /**
   * Counts finished steps. It calls the user's code, so the caller must hold no lock that reads or
   * writes need.
   */
  public void advance(long steps) throws IOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("interrupted");
    }
    done += steps;
    control.checkpoint(requireNonNull(current), done, total);
  }

  public Map<String, Duration> finish() {
    endCurrent();
    return Collections.unmodifiableMap(times);
  }

  private void endCurrent() {
    if (current != null) {
      times.merge(current, Duration.ofNanos(System.nanoTime() - startedNanos), Duration::plus);
      current = null;
    }
  }

  /**
   * Returns phases for a piece of work in the middle of the current one. It can be cancelled and
   * throttled, but is not timed or reported by itself.
   */
  public Phases aside() {
    return new Phases(
        new OperationControl(Progress.NONE, control.isCancelled(), control.throttle()));
  }
}
