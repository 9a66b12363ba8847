package io.tiersift.appliance.safety;

import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.ShardsStatus;
import io.tiersift.api.admin.Task;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.safety.Concern;
import io.tiersift.api.safety.StoreConcerns;
import io.tiersift.api.safety.UploadAdvice;
import io.tiersift.appliance.admin.Installation;
import io.tiersift.appliance.jobs.Jobs;
import io.tiersift.appliance.tiers.UnitServices;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.UnitInfo;
import java.io.File;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Makes overviews of one store, without reading its data. Safe for many threads. */
public final class Observer {
  private final Installation installation;
  private final UnitServices units;
  private final Jobs jobs;
  private final BooleanSupplier clientsAreBusy;
  private final UploadAdvice advice;

  public Observer(
      Installation installation, UnitServices units, Jobs jobs, BooleanSupplier clientsAreBusy) {
    this.installation = installation;
    this.units = units;
    this.jobs = jobs;
    this.clientsAreBusy = clientsAreBusy;
    advice = new UploadAdvice(units.engine());
  }

  public Overview overview(@Nullable ShardsStatus shards) throws StoreException {
    Engine engine = units.engine();
    List<UnitInfo> known = engine.tiering().units();
    units.connections().awaitAnswers(known);
    List<Overview.Tier> tiers = new ArrayList<>(List.of(tier(Store.ACTIVE_TIER, null, false)));
    for (UnitInfo unit : known) {
      tiers.add(tier(unit.name(), unit.url(), unit.readOnly()));
    }
    List<Job> all = jobs.all();
    File disk = installation.directory().toFile();
    Instant now = Instant.now();
    List<Concern> ofBuckets =
        new ArrayList<>(StoreConcerns.ofBuckets(engine.buckets().limited(), now));
    ofBuckets.addAll(advice.onAllBuckets());
    return new Overview(
        installation.version(),
        now,
        new Overview.Disk(disk.getUsableSpace(), disk.getTotalSpace()),
        units.checks().findings(),
        units.integrity(),
        Job.lastEnded(all, Task.Policies.class).flatMap(Job::complaint).orElse(null),
        engine.replication().status(),
        Job.lastEnded(all, Task.Drill.class).map(Overview.JobLine::new).orElse(null),
        tiers,
        Overview.shown(all.stream().map(Overview.JobLine::new).toList()),
        jobs.openCount(),
        clientsAreBusy.getAsBoolean(),
        new KeyExports(engine).hasHappened(),
        ofBuckets,
        shards);
  }

  private Overview.Tier tier(String name, @Nullable String url, boolean readOnly) {
    return new Overview.Tier(
        name,
        url,
        readOnly,
        url == null ? null : units.connections().latest(name),
        units.gauge().latest(name),
        units.gauge().failureOf(name),
        units.history().of(name));
  }
}
