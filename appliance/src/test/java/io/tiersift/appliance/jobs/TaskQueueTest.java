package io.tiersift.appliance.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.admin.Task;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.appliance.tiers.UnitCredentials;
import io.tiersift.appliance.tiers.UnitServices;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.embedded.Engines;
import io.tiersift.io.net.Network;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;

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
    engine.replication().set(new ReplicaSettings(replica, ReplicaSettings.Mode.SYNC, 0, ""));
    engine.replication().await(OperationControl.NONE);
    String usual = queueOfAClean(engine);
    Engines.recoverStore(standIn, key, RecoverOptions.from(replica), OperationControl.NONE);

    try (Engine recovered =
        Engines.engineForCommand(standIn, key, false, StoreEvent.Listener.LOG)) {
      assertThat(queueOfAClean(recovered)).isNotEqualTo(usual);
      recovered.replication().await(OperationControl.NONE);
      assertThat(queueOfAClean(recovered)).isEqualTo(usual);
    }
  }
}
