package io.tiersift.operator.unit;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.Task;
import io.tiersift.api.admin.TierState;
import io.tiersift.crds.CloudUnit;
import io.tiersift.operator.admin.ApplianceAdmin;
import io.tiersift.operator.admin.SettingNames;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Secrets;
import java.time.Duration;
import java.time.Instant;

/**
 * Runs a recovery or a purge, and starts it again until it succeeds. It goes through a trigger, so
 * that it is cancelled when the unit's settings are removed.
 */
record RetriedJob(ApplianceAdmin api, CloudUnit unit, Task task, Problem inProgress) {
  // Each try may download a unit's metadata, which is billed.
  private static final int BACKOFF_FACTOR = 20;
  private static final long MIN_BACKOFF_SECONDS = 20;
  private static final long MAX_BACKOFF_SECONDS = 900;

  static void cancelAny(ApplianceAdmin api, CloudUnit unit) throws Problem {
    api.remove(ApplianceAdmin.Setting.TRIGGERS, triggerOf(unit));
  }

  /** Starts the job if it is due, and returns it once it has succeeded. Until then it throws. */
  Job run(TierState tier) throws Problem {
    Job last = tier.job(task.getClass()).filter(job -> job.task().equals(task)).orElse(null);
    Job job = last == null || shouldRestart(last) ? start() : last;
    if (job.problem() != null) {
      throw ApplianceAdmin.problemOf(job.problem().toException());
    }
    if (!job.hasEnded()) {
      throw inProgress;
    }
    return job;
  }

  private Job start() throws Problem {
    api.putTrigger(triggerOf(unit), new Api.Trigger(Secrets.randomHex(8), task));
    return api.await(
        api.tier(SettingNames.tierOf(unit)).job(task.getClass()).orElseThrow(() -> inProgress));
  }

  private static String triggerOf(CloudUnit unit) {
    // Appliances have stored this name, so it cannot change.
    return SettingNames.ofUnit(unit, "errand");
  }

  /**
   * Returns whether to start a job again: after a backoff if it failed, and at once if it ended
   * otherwise. One that has succeeded is only seen here if its work has been undone since.
   */
  private static boolean shouldRestart(Job job) {
    Instant finished = job.finished();
    if (finished == null || job.state() != Job.State.FAILED) {
      return job.hasEnded();
    }
    long backoffSeconds = BACKOFF_FACTOR * Duration.between(job.created(), finished).toSeconds();
    return Instant.now()
        .isAfter(
            finished.plusSeconds(
                Math.clamp(backoffSeconds, MIN_BACKOFF_SECONDS, MAX_BACKOFF_SECONDS)));
  }
}
