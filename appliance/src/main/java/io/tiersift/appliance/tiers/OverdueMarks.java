package io.tiersift.appliance.tiers;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;

/**
 * Marks a tier that loses objects and is not cleaned, once a week. Otherwise its garbage would
 * count as live for ever, and no alert would tell of it. For one thread.
 */
public final class OverdueMarks {
  private static final Duration PERIOD = Duration.ofDays(7);

  private record Mark(Instant time, long removals) {}

  private final UnitServices units;
  private final InstantSource clock;
  private final Map<String, Mark> marks = new HashMap<>();

  public OverdueMarks(UnitServices units, InstantSource clock) {
    this.units = units;
    this.clock = clock;
  }

  public void markThoseDue(OperationControl control) throws StoreException {
    for (String tier : units.tiers()) {
      Mark now = new Mark(clock.instant(), units.engine().cleaning().removals(tier));
      Mark last = marks.getOrDefault(tier, new Mark(Instant.EPOCH, 0));
      Instant dueBefore = now.time().minus(PERIOD);
      if (now.removals() != last.removals()
          && last.time().isBefore(dueBefore)
          && units.history().timelineOf(tier).cleaned().isBefore(dueBefore)) {
        // Noted first, so that a mark which fails is not tried every hour.
        marks.put(tier, now);
        var _ = units.engine().cleaning().spaceOf(tier, control);
      }
    }
  }
}
