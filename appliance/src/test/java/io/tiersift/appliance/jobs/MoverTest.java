package io.tiersift.appliance.jobs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tiersift.api.admin.Job;
import io.tiersift.engine.Store;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class MoverTest extends WithWork {
  private Path addUnit(String name) throws Exception {
    store.addUnit(name, directory.resolve(name).toUri().toString());
    return directory.resolve(name);
  }

  private void runMoverAfter(Duration time) throws Exception {
    now = now.plus(time);
    work.mover().startDue();
    await().until(() -> jobs.openCount() == 0);
  }

  @Test
  void manyWritesShareAFewJobs() throws Exception {
    addUnit("archive");
    for (int i = 0; i < 20; i++) {
      put("b/" + i, "archive");
      work.mover().wake("archive");
      assertThat(jobs.openCount()).isLessThanOrEqualTo(3);
    }
    await().until(() -> jobs.openCount() == 0);

    assertThat(store.list("", "", 99))
        .hasSize(20)
        .allMatch(object -> object.tier().equals("archive"));
  }

  @Test
  void whatWaitedWhenTheApplianceStoppedIsMovedAfterItsStart() throws Exception {
    addUnit("archive");
    put("b/k", "archive");
    close();
    open();

    runMoverAfter(Duration.ZERO);

    assertThat(store.stat("b/k").tier()).isEqualTo("archive");
    assertThat(units.history().of("archive").lastMove().succeeded()).isTrue();
  }

  @Test
  void aUnitOutOfReachIsTriedAgainAfterAPauseAndHoldsUpNoOther() throws Exception {
    Path away = Files.move(addUnit("away"), directory.resolve("unmounted"));
    addUnit("near");
    for (String unit : List.of("away", "near")) {
      put("b/" + unit, unit);
      work.mover().wake(unit);
    }

    runMoverAfter(Duration.ZERO);
    assertThat(store.stat("b/near").tier()).isEqualTo("near");
    assertThat(units.history().of("away").lastMove().message()).contains("cannot reach");

    runMoverAfter(Duration.ofSeconds(10));
    assertThat(jobs.all()).filteredOn(job -> job.state() == Job.State.FAILED).hasSize(2);

    Files.move(away, directory.resolve("away"));
    runMoverAfter(Duration.ofSeconds(19));
    assertThat(store.stat("b/away").tier()).isEqualTo(Store.ACTIVE_TIER);
    runMoverAfter(Duration.ofSeconds(1));
    assertThat(store.stat("b/away").tier()).isEqualTo("away");
  }
}
