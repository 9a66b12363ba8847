package io.tiersift.appliance.jobs;

import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.appliance.tiers.UnitCredentials;
import io.tiersift.appliance.tiers.Units;
import io.tiersift.client.Job;
import io.tiersift.client.Task;
import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.server.ServedStore;
import io.tiersift.engine.server.StoreEvent;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A real store, and its jobs under a clock that the test sets. */
abstract class WithWork {
  volatile Instant now = Instant.parse("2026-01-01T05:30:00Z");
  volatile boolean clientsAreBusy;
  @TempDir Path directory;
  ServedStore store;
  Units units;
  Work work;
  Policies policies;
  Jobs jobs;

  @BeforeEach
  void open() throws Exception {
    UnitCredentials credentials = new UnitCredentials(new Network(Map.of()));
    store =
        ServedStore.open(
            directory.resolve("store"), null, credentials::networkOf, StoreEvent.Listener.LOG);
    SettingStore settings = new SettingStore(store);
    credentials.loadFrom(settings);
    units = Units.open(settings, credentials, () -> now);
    work = Work.open(units, () -> now, true, () -> clientsAreBusy, _ -> {});
    policies = work.policies();
    jobs = work.jobs();
  }

  @AfterEach
  void close() throws Exception {
    jobs.close();
    units.gauge().close();
    store.close();
  }

  Job run(Task task) throws Exception {
    return jobs.await(jobs.submit(task, "test").id(), Duration.ofMinutes(1));
  }

  void put(String name) throws Exception {
    byte[] noise = new byte[300_000];
    new SplittableRandom(name.hashCode()).nextBytes(noise);
    try (ServedStore.Intake intake = store.intake()) {
      intake.write(noise, 0, noise.length);
      intake.commit(name, ServedStore.Naming.PLAIN);
    }
  }
}
