package io.tiersift.appliance.jobs;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.Task;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.appliance.tiers.UnitPurge;
import io.tiersift.appliance.tiers.UnitServices;
import io.tiersift.appliance.tiers.WorkerWait;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.format.wire.WorkerProtocol;
import io.tiersift.io.net.Network;
import java.time.InstantSource;
import java.util.List;

/** Turns a task into a call of the engine. */
record TaskRunner(UnitServices units, Policies policies, JobShare share, InstantSource clock) {

  Engine engine() {
    return units.engine();
  }

  Object run(Task task, OperationControl control) throws StoreException, InterruptedException {
    OperationControl throttled = control.throttledBy(share.newThrottle());
    return switch (task) {
      case Task.Move move -> move(move, throttled);
      case Task.Recall recall ->
          moveNamedOrWaiting(
              recall.names(),
              MoveOptions.to(Store.ACTIVE_TIER)
                  .withBytesPerSecond(recall.bytesPerSecond())
                  .withOldVersions(recall.oldVersions()),
              control);
      case Task.Clean clean -> clean(clean, throttled);
      case Task.Check check -> check(check, throttled);
      case Task.Scrub scrub -> engine().integrity().scrub(scrub.options(), throttled);
      case Task.Recover recover ->
          engine()
              .tiering()
              .recover(
                  RecoverOptions.from(recover.url())
                      .withUnit(recover.unit())
                      .withReadOnly(recover.readOnly())
                      .withAcceptDamage(recover.acceptDamage()),
                  control);
      case Task.Purge purge -> new Api.Warnings(new UnitPurge(units, purge.unit(), control).run());
      case Task.Policies _ -> policies.apply(throttled);
      case Task.Clone clone ->
          engine().buckets().cloneBucket(clone.from(), clone.to(), clone.asOf(), control);
      case Task.Measure _ -> new Api.Warnings(engine().buckets().measure(throttled));
      case Task.Replicate _ -> engine().replication().await(control);
      case Task.Drill drill -> engine().replication().drill(drill.samplePercent(), throttled);
    };
  }

  private MoveReport moveNamedOrWaiting(
      List<String> names, MoveOptions options, OperationControl control)
      throws StoreException, InterruptedException {
    if (!names.isEmpty()) {
      return engine().tiering().move(names, options, control);
    }
    Thread.sleep(Mover.GATHERING);
    return engine().tiering().moveWaiting(options, control);
  }

  private MoveReport move(Task.Move move, OperationControl control)
      throws StoreException, InterruptedException {
    MoveOptions options =
        MoveOptions.to(move.unit())
            .withMethod(move.method())
            .withBytesPerSecond(move.bytesPerSecond())
            .withOldVersions(move.oldVersions());
    try {
      MoveReport report = moveNamedOrWaiting(move.names(), options, control);
      units.history().moved(move.unit(), report);
      return report;
    } catch (StoreException e) {
      // A mistyped name is the caller's trouble, and says nothing of the unit.
      if (e.kind() != StoreException.Kind.NOT_FOUND && e.kind() != StoreException.Kind.INVALID) {
        units.history().failedToMove(move.unit(), e);
      }
      throw e;
    }
  }

  private CleanReport clean(Task.Clean clean, OperationControl control)
      throws StoreException, InterruptedException {
    String tier = requireNonNull(clean.tier());
    Network network = units.networkOf(tier).orElse(null);
    CleanOptions options =
        clean.options(network == null ? null : network.variable(WorkerProtocol.TOKEN_VARIABLE));
    if (network != null && clean.awaitWorkers() != null) {
      new WorkerWait(options.workers(), network).awaitWorker(clean.awaitWorkers(), control);
    }
    try {
      CleanReport report = engine().cleaning().clean(options, control);
      units.history().cleaned(report);
      return report;
    } catch (StoreException e) {
      if (!clean.dryRun()) {
        units.history().failedToClean(tier, e);
      }
      throw e;
    }
  }

  private CheckReport check(Task.Check check, OperationControl control) throws StoreException {
    CheckOptions options = check.options();
    CheckReport report = engine().integrity().check(options, control);
    // A check of one tier says nothing of the others. The damage that it finds, the store
    // remembers.
    if (options.tier().isEmpty()) {
      units.checks().checked(report, options.readData() && options.samplePercent() == 100);
    }
    return report;
  }

  /**
   * Records a failed check of all tiers in the check history. It goes by the job, since a check
   * that met a bug, or was given up, has no report.
   */
  void noteFailedCheck(Job job) {
    if (job.task() instanceof Task.Check check
        && check.unit() == null
        && job.state() == Job.State.FAILED
        && job.problem() != null) {
      units.checks().failedToCheck(job.problem().message());
    }
  }

  void noteCleanByHand(Job job) {
    boolean isAutomatic =
        job.origin().startsWith(Schedules.ORIGIN) || job.origin().equals(EarlyClean.ORIGIN);
    if (job.task() instanceof Task.Clean clean
        && !clean.dryRun()
        && !isAutomatic
        && job.result() != null) {
      units
          .history()
          .cleanedByHand(requireNonNull(clean.tier()), job.result().path("freedBytes").asLong());
    }
  }

  /**
   * Returns the name of a task's queue, made of its kind and its tier. Tasks of one queue run one
   * at a time, so a unit that is out of reach holds up only its own tasks.
   */
  String queueOf(Task task) {
    String tier = task instanceof Task.Recall recall ? tierOf(recall.names()) : task.tier();
    // A clean whose data is still in the replica mostly downloads. It gets a queue of its own, and
    // so runs beside the cleans of the pod's other shards, which mostly upload.
    boolean downloads =
        task instanceof Task.Clean && Store.ACTIVE_TIER.equals(tier) && readsFromTheReplica();
    return task.kind() + "/" + tier + (downloads ? "/from-replica" : "");
  }

  private boolean readsFromTheReplica() {
    try {
      return engine().replication().status().returningBytes() > 0;
    } catch (StoreException e) {
      // The task itself will meet that, and report it.
      return false;
    }
  }

  private String tierOf(List<String> names) {
    try {
      return names.isEmpty()
          ? ""
          : engine().objects().list(names.getFirst(), "", 1).stream()
              .map(ObjectInfo::tier)
              .findFirst()
              .orElse("");
    } catch (StoreException e) {
      // The task itself will meet that, and report it.
      return "";
    }
  }
}
