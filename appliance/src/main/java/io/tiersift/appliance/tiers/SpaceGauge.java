package io.tiersift.appliance.tiers;

import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.server.ServedStore;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * Answers at once with a tier's latest figures, and marks it again in the background if the store
 * has changed.
 */
public final class SpaceGauge implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(SpaceGauge.class);
  // So marks that only feed figures take under a tenth of the time, however large the store.
  private static final int REST_TIMES_THE_MARK = 10;

  private record Reading(TierSpace space, long changeCount) {}

  private final ServedStore store;
  private final Consumer<TierSpace> onReading;
  private final Map<String, Reading> readings = new ConcurrentHashMap<>();
  private final Map<String, String> failures = new ConcurrentHashMap<>();
  private final BlockingQueue<String> wanted = new LinkedBlockingQueue<>();
  private final Thread marker = Thread.ofVirtual().unstarted(this::markWanted);
  private volatile boolean closed;

  SpaceGauge(ServedStore store, Consumer<TierSpace> onReading) {
    this.onReading = onReading;
    this.store = store;
    marker.start();
  }

  /** Null until the first mark has ended. */
  public synchronized @Nullable TierSpace latest(String tier) {
    if (isBehind(tier) && !wanted.contains(tier)) {
      wanted.add(tier);
    }
    Reading reading = readings.get(tier);
    return reading == null ? null : reading.space();
  }

  /** Why the tier's last mark failed, if it did. */
  public @Nullable String failureOf(String tier) {
    return failures.get(tier);
  }

  void forget(String unit) {
    readings.remove(unit);
    failures.remove(unit);
  }

  private boolean isBehind(String tier) {
    Reading reading = readings.get(tier);
    return reading == null || reading.changeCount() != store.changeCount();
  }

  private void markWanted() {
    try {
      while (!closed) {
        String tier = wanted.take();
        long start = System.nanoTime();
        if (isBehind(tier)) {
          mark(tier);
        }
        TimeUnit.NANOSECONDS.sleep(closed ? 0 : REST_TIMES_THE_MARK * (System.nanoTime() - start));
      }
    } catch (InterruptedException e) {
      // Closed.
    }
  }

  private void mark(String tier) {
    long changeCount = store.changeCount();
    try {
      store
          .spaceIfIdle(tier, Progress.NONE)
          .ifPresent(
              space -> {
                onReading.accept(space);
                readings.put(tier, new Reading(space, changeCount));
                failures.remove(tier);
              });
    } catch (StoreException | RuntimeException e) {
      if (!closed) {
        failures.put(tier, String.valueOf(e.getMessage()));
        LOG.warnf("the figures of %s are behind: %s", tier, e.getMessage());
      }
    }
  }

  @Override
  public void close() {
    closed = true;
    marker.interrupt();
    try {
      var _ = marker.join(Duration.ofSeconds(10));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
