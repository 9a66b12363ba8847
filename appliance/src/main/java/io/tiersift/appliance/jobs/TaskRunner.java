package io.tiersift.appliance.jobs;

import static java.util.Objects.requireNonNull;

import io.tiersift.appliance.tiers.UnitPurge;
import io.tiersift.appliance.tiers.Units;
import io.tiersift.appliance.tiers.WorkerWait;
import io.tiersift.client.Api;
import io.tiersift.client.Job;
import io.tiersift.client.Task;
import io.tiersift.cloud.recipe.WorkerProtocol;
import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Progress;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.server.ServedStore;
import java.time.InstantSource;
import java.util.List;

/** Turns a task into a call of the engine. */
record TaskRunner(Units units, Policies policies, JobShare share, InstantSource clock) {

  ServedStore store() {
    return units.store();
  }

  Object run(Task task, Progress progress) throws StoreException, InterruptedException {
    return switch (task) {
      case Task.Move move -> move(move, share.pacing(progress));
      case Task.Recall recall ->
          store()
              .move(
                  recall.names(),
                  MoveOptions.to(Store.ACTIVE_TIER).withBytesPerSecond(recall.bytesPerSecond()),
                  progress);
      case Task.Clean clean -> clean(clean, share.pacing(progress));
      case Task.Check check -> check(check, share.pacing(progress));
      case Task.Scrub scrub -> store().scrub(scrub.options(), share.pacing(progress));
      case Task.Recover recover ->
          store()
              .recover(
                  RecoverOptions.from(recover.url())
                      .withUnit(recover.unit())
                      .withReadOnly(recover.readOnly())
                      .withAcceptDamage(recover.acceptDamage()),
                  progress);
      case Task.Purge purge ->
          new Api.Warnings(new UnitPurge(units, clock, purge.unit(), progress).run());
      case Task.Policies _ -> policies.apply(share.pacing(progress));
    };
  }

  private MoveReport move(Task.Move move, Progress progress) throws StoreException {
    MoveOptions options =
        MoveOptions.to(move.unit())
            .withMethod(move.method())
            .withBytesPerSecond(move.bytesPerSecond());
    try {
      MoveReport report = store().move(move.names(), options, progress);
      units.history().moved(move.unit(), report);
      return report;
    } catch (StoreException e) {
      units.history().failedToMove(move.unit(), e);
      throw e;
    }
  }

  private CleanReport clean(Task.Clean clean, Progress progress)
      throws StoreException, InterruptedException {
    String tier = requireNonNull(clean.tier());
    Network network = units.networkOf(tier).orElse(null);
    CleanOptions options =
        clean.options(network == null ? null : network.variable(WorkerProtocol.TOKEN_VARIABLE));
    if (network != null && clean.awaitWorkers() != null) {
      new WorkerWait(options.workers(), network).atMost(clean.awaitWorkers(), progress);
    }
    try {
      CleanReport report = store().clean(options, progress);
      units.history().cleaned(report);
      return report;
    } catch (StoreException e) {
      if (!clean.dryRun()) {
        units.history().failedToClean(tier, e);
      }
      throw e;
    }
  }

  private CheckReport check(Task.Check check, Progress progress) throws StoreException {
    CheckOptions options = check.options();
    CheckReport report = store().check(options, progress);
    // A check of one tier says nothing of the others. The damage that it finds, the store
    // remembers.
    if (options.tier().isEmpty()) {
      units.checks().checked(report, options.readData() && options.samplePercent() == 100);
    }
    return report;
  }

  /** Goes by the job, since a check that met a bug, or was given up, has no report. */
  void noteFailedCheck(Job job) {
    if (job.task() instanceof Task.Check check
        && check.unit() == null
        && job.state() == Job.State.FAILED) {
      units.checks().failedToCheck(requireNonNull(job.problem()).message());
    }
  }

  /** Tasks of one lane run one at a time. So a unit that is out of reach holds up only its own. */
  String laneOf(Task task) {
    return task.kind()
        + "/"
        + (task instanceof Task.Recall recall ? tierOf(recall.names()) : task.tier());
  }

  private String tierOf(List<String> names) {
    try {
      return names.isEmpty()
          ? ""
          : store().list(names.getFirst(), "", 1).stream()
              .map(ObjectInfo::tier)
              .findFirst()
              .orElse("");
    } catch (StoreException e) {
      // The task itself will meet that, and report it.
      return "";
    }
  }
}
