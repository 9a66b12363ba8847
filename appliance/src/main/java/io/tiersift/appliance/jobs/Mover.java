package io.tiersift.appliance.jobs;

import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.Task;
import io.tiersift.appliance.tiers.UnitServices;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jboss.logging.Logger;

/**
 * Starts the jobs that move the objects which were written with another tier's storage class. What
 * waits is in the store's catalog, so it has no limit and outlasts a restart. One job takes all
 * that waits for its tier.
 */
public final class Mover {
  /**
   * How long a job waits before it begins. Writes that come meanwhile share its containers, and its
   * write of the unit's head.
   */
  static final Duration GATHERING = Duration.ofSeconds(1);

  private static final Logger LOG = Logger.getLogger(Mover.class);
  static final String ORIGIN = "storage classes";
  private static final Duration FIRST_PAUSE = Duration.ofSeconds(10);
  private static final Duration LONGEST_PAUSE = Duration.ofHours(1);

  private final UnitServices units;
  private final Jobs jobs;
  private final InstantSource clock;

  Mover(UnitServices units, Jobs jobs, InstantSource clock) {
    this.units = units;
    this.jobs = jobs;
    this.clock = clock;
  }

  /**
   * Sees to it that a job will move an object that has just been written. It does not pause after a
   * failure, which may have been another object's.
   */
  public synchronized void wake(String tier) {
    // A running job may already have read past the object.
    if (!jobs.isOpen(job -> serves(job, tier) && job.state() == Job.State.QUEUED)) {
      submit(tier);
    }
  }

  /** Starts a job for each tier whose objects still wait, after a crash or a failure. */
  public synchronized void startDue() throws StoreException {
    for (String tier : units.tiers()) {
      if (!jobs.isOpen(job -> serves(job, tier))
          && units.engine().tiering().hasWaitingObjects(tier)
          && !isPausing(tier)) {
        submit(tier);
      }
    }
  }

  /**
   * Whether the tier's last job has failed too recently. The pause doubles with each failure in a
   * row.
   */
  private boolean isPausing(String tier) {
    List<Job> failures =
        jobs.all().stream()
            .filter(job -> serves(job, tier) && job.hasEnded())
            .takeWhile(job -> job.state() != Job.State.SUCCEEDED)
            .limit(Integer.SIZE)
            .toList();
    if (failures.isEmpty()) {
      return false;
    }
    Duration pause =
        Collections.min(
            List.of(FIRST_PAUSE.multipliedBy(1L << (failures.size() - 1)), LONGEST_PAUSE));
    Instant failed = Objects.requireNonNull(failures.getFirst().finished());
    Instant now = clock.instant();
    // A failure in the future is left from a clock that was set back.
    return !now.isBefore(failed) && now.isBefore(failed.plus(pause));
  }

  private void submit(String tier) {
    try {
      jobs.submit(taskFor(tier), ORIGIN);
    } catch (StoreException e) {
      // The objects are stored, and go on waiting.
      LOG.debugf("the move to %s will start later: %s", tier, e.getMessage());
    }
  }

  private static boolean serves(Job job, String tier) {
    return job.origin().equals(ORIGIN) && job.task().equals(taskFor(tier));
  }

  private static Task taskFor(String tier) {
    return tier.equals(Store.ACTIVE_TIER)
        ? new Task.Recall(List.of(), 0)
        : new Task.Move(List.of(), tier, null, 0);
  }
}
