package io.tiersift.appliance.admin;

import io.tiersift.appliance.http.Transfers;
import io.tiersift.appliance.jobs.Jobs;
import io.tiersift.appliance.tiers.CheckHistory;
import io.tiersift.appliance.tiers.Connections;
import io.tiersift.appliance.tiers.Units;
import io.tiersift.client.Api;
import io.tiersift.client.Job;
import io.tiersift.client.Task;
import io.tiersift.client.TierState;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.UnitInfo;
import java.io.File;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the dashboard polls. It answers at once, and is no part of the API: it changes with the
 * dashboard.
 */
record DashboardRoutes(
    AdminEndpoint.Installation installation, Units units, Jobs jobs, Transfers transfers) {
  private static final int JOBS_SHOWN = 5;
  private static final Comparator<Job> RUNNING_THEN_NEWEST =
      Comparator.comparing((Job job) -> job.state() != Job.State.RUNNING)
          .thenComparing(Job::finished, Comparator.nullsFirst(Comparator.reverseOrder()));

  record Overview(
      String version,
      Instant now,
      Disk disk,
      CheckHistory.Findings checks,
      Api.Integrity integrity,
      @Nullable String policiesComplaint,
      List<Tier> tiers,
      List<JobLine> jobs,
      int openJobs,
      boolean clientsAreBusy) {}

  record Disk(long freeBytes, long sizeBytes) {}

  record Tier(
      String name,
      @Nullable String url,
      boolean readOnly,
      Connections.@Nullable State connection,
      @Nullable TierSpace space,
      @Nullable String spaceFailure,
      TierState.History history) {}

  record JobLine(
      String kind,
      @Nullable String tier,
      Job.State state,
      Job.@Nullable Step progress,
      @Nullable Instant finished,
      @Nullable String message) {
    JobLine(Job job) {
      this(
          job.task().kind(),
          job.task().tier(),
          job.state(),
          job.progress(),
          job.finished(),
          job.complaint().orElse(null));
    }
  }

  List<Route> routes() {
    return List.of(
        new Route("GET", "/dashboard/overview", _ -> overview()).forReadersOfAll(),
        new Route(
                "GET",
                "/dashboard/timelines/{name}",
                call -> units.history().timelineOf(call.name()))
            .forReadersOfAll());
  }

  private Overview overview() throws StoreException {
    List<Tier> tiers = new ArrayList<>(List.of(tier(Store.ACTIVE_TIER, null, false)));
    for (UnitInfo unit : units.store().units()) {
      tiers.add(tier(unit.name(), unit.url(), unit.readOnly()));
    }
    List<Job> all = jobs.all();
    long running = all.stream().filter(job -> job.state() == Job.State.RUNNING).count();
    File disk = installation.directory().toFile();
    return new Overview(
        installation.version(),
        Instant.now(),
        new Disk(disk.getUsableSpace(), disk.getTotalSpace()),
        units.checks().findings(),
        units.integrity(),
        all.stream()
            .filter(
                job ->
                    job.task() instanceof Task.Policies
                        && job.hasEnded()
                        && job.state() != Job.State.CANCELLED)
            .findFirst()
            .flatMap(Job::complaint)
            .orElse(null),
        tiers,
        all.stream()
            .sorted(RUNNING_THEN_NEWEST)
            .limit(Math.max(JOBS_SHOWN, running))
            .map(JobLine::new)
            .toList(),
        jobs.openCount(),
        transfers.areBusy());
  }

  private Tier tier(String name, @Nullable String url, boolean readOnly) {
    return new Tier(
        name,
        url,
        readOnly,
        url == null ? null : units.connections().latest(name),
        units.gauge().latest(name),
        units.gauge().failureOf(name),
        units.history().of(name));
  }
}
