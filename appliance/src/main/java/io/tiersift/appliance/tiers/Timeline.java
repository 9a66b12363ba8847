package io.tiersift.appliance.tiers;

import io.tiersift.engine.CleanReport;
import io.tiersift.engine.TierSpace;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * One tier's sizes and cleans, oldest first. Older samples are thinned out, so that a year takes
 * fewer than 500.
 *
 * @param since when the appliance first noted the tier
 */
public record Timeline(Instant since, List<Sample> samples, List<Clean> cleans) {
  private static final int MAX_CLEANS = 60;
  private static final int SAMPLES_PER_DOUBLING_OF_AGE = 16;

  /** The size of the tier from a time on. */
  public record Sample(
      Instant time,
      long liveBytes,
      long deadBytes,
      long strandedBytes,
      long metadataBytes,
      long indexBytes) {}

  /** A clean that came to its end. */
  public record Clean(Instant time, long freedBytes, long copiedBytes) {}

  static Timeline from(Instant since) {
    return new Timeline(since, List.of(), List.of());
  }

  /** Returns when the last clean ended or, if there has been none, when the timeline began. */
  public Instant cleaned() {
    return cleans.isEmpty() ? since : cleans.getLast().time();
  }

  Timeline with(TierSpace space, Instant now) {
    List<Sample> kept = new ArrayList<>();
    for (int i = 0; i < samples.size(); i++) {
      if (endsItsSlot(
          samples.get(i).time(), i + 1 < samples.size() ? samples.get(i + 1).time() : now, now)) {
        kept.add(samples.get(i));
      }
    }
    kept.add(
        new Sample(
            now,
            space.liveBytes(),
            space.deadBytes(),
            space.strandedBytes(),
            space.metadataBytes(),
            space.indexBytes()));
    return new Timeline(since, kept, cleans);
  }

  Timeline with(CleanReport report, Instant now) {
    List<Clean> kept =
        new ArrayList<>(cleans.subList(Math.max(0, cleans.size() + 1 - MAX_CLEANS), cleans.size()));
    kept.add(new Clean(now, report.freedBytes(), report.copiedBytes()));
    return new Timeline(since, samples, kept);
  }

  /**
   * Whether a sample is the last in its time slot, and so is kept. Slots grow with age in powers of
   * two, so each is made of whole younger ones. A sample whose time is not in the past, as after
   * the clock went back, is not kept.
   */
  private static boolean endsItsSlot(Instant time, Instant next, Instant now) {
    long age = now.getEpochSecond() - time.getEpochSecond();
    long slot = Long.highestOneBit(Math.max(1, age / SAMPLES_PER_DOUBLING_OF_AGE));
    return age > 0 && time.getEpochSecond() / slot < next.getEpochSecond() / slot;
  }
}
