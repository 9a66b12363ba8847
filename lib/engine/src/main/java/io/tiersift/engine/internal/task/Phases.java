package io.tiersift.engine.internal.task;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.Progress;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Times the phases of an operation, reports their progress, and is where it can be stopped. */
public final class Phases {
  private final Progress progress;
  private final Map<String, Duration> times = new LinkedHashMap<>();
  private @Nullable String current;
  private long startedNanos;
  private long done;
  private long total;

  public Phases(Progress progress) {
    this.progress = progress;
  }

  /** Ends the current phase and begins another. One that begins again adds to its time. */
  public void begin(String phase, long totalSteps) throws InterruptedIOException {
    endCurrent();
    current = phase;
    startedNanos = System.nanoTime();
    done = 0;
    total = totalSteps;
    advance(0);
  }

  /** Calls the user's code, so the caller must hold no lock that reads or writes need. */
  public void advance(long steps) throws InterruptedIOException {
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("interrupted");
    }
    done += steps;
    progress.update(requireNonNull(current), done, total);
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
}
