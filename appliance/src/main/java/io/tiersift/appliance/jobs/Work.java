package io.tiersift.appliance.jobs;

import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.appliance.tiers.Units;
import io.tiersift.client.Job;
import java.io.IOException;
import java.time.InstantSource;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** The jobs, and all that starts or steers them. */
public record Work(
    Jobs jobs, Policies policies, Schedules schedules, Triggers triggers, JobShare share) {

  /** Starts again the jobs that a restart broke off. */
  public static Work open(
      Units units,
      InstantSource clock,
      boolean holdsExpiry,
      BooleanSupplier clientsAreBusy,
      Consumer<Job> onEnd)
      throws IOException {
    SettingStore store = units.settings();
    Policies policies = new Policies(store, units.history(), clock, holdsExpiry);
    JobShare share = new JobShare(store, clientsAreBusy);
    TaskRunner runner = new TaskRunner(units, policies, share, clock);
    Jobs jobs = new Jobs(runner, clock, onEnd.andThen(runner::noteFailedCheck));
    return new Work(
        jobs, policies, new Schedules(store, jobs, clock), new Triggers(store, jobs), share);
  }
}
