package io.tiersift.appliance.jobs;

import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.Task;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.appliance.tiers.UnitCredentials;
import io.tiersift.appliance.tiers.UnitServices;
import io.tiersift.engine.embedded.Engines;
import io.tiersift.io.net.Network;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import static org.assertj.core.api.Assertions.assertThat;
import org.junit.jupiter.api.Test;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.RecoverOptions;

class TaskQueueTest extends WithWork {
  private String queueOfAClean(Engine of) throws Exception {
    UnitServices services =
        UnitServices.open(
            new SettingStore(of), new UnitCredentials(new Network(Map.of())), () -> now);
    return new TaskRunner(services, policies, work.share(), () -> now)
        .queueOf(Task.Clean.ofActiveTier());
  }

  @Test
  void aCleanThatHasToDownloadDoesNotWaitForThoseWithLocalData() throws Exception {
    String replica = directory.resolve("replica").toUri().toString();
    Path key = directory.resolve("store/key");
    Path standIn = directory.resolve("stand-in");
    put("b/k");
    engine.replication().set(new ReplicaSettings(replica, ReplicaSettings.Mode.SYNC, 0, null));
    engine.replication().await(OperationControl.NONE);
    String usual = queueOfAClean(engine);
    Engines.recoverStore(standIn, key, RecoverOptions.from(replica), OperationControl.NONE);

    try (Engine recovered = Engines.engineForCommand(standIn, key, false, StoreEvent.Listener.LOG)) {
      assertThat(queueOfAClean(recovered)).isNotEqualTo(usual);
      recovered.replication().await(OperationControl.NONE);
      assertThat(queueOfAClean(recovered)).isEqualTo(usual);
    }
  }
}
