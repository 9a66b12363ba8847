package io.tiersift.engine.internal.tiering.replica;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.tiersift.engine.internal.catalog.log.LogPosition;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.format.FormatException;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

class ReplicaFuzzTest {
  private static final ReplicaState STATE = new ReplicaState(new LogPosition(5, 6), 7, 8, 9);

  static Stream<byte[]> heads() {
    ReplicaHead empty = new ReplicaHead(1, 2, "backups/vault", 3, null);
    ReplicaHead.Log log =
        new ReplicaHead.Log(new ReplicaHead.Snapshot(4, 2, 99, STATE), 1, 3, STATE);
    return Stream.of(empty, empty.with(log)).map(ReplicaHead::encode);
  }

  static Stream<byte[]> steps() {
    Changes changes = new Changes();
    changes.put(new byte[] {1, 2}, new byte[] {3});
    changes.delete(new byte[] {4});
    return Stream.of(new LogEntry.Step(new LogPosition(1, 2), STATE, changes).encode());
  }

  @MethodSource("heads")
  @FuzzTest(maxDuration = "30s")
  void aHeadIsRefusedOrSurvivesBeingWrittenAgain(byte[] input) throws Exception {
    ReplicaHead head;
    try {
      head = ReplicaHead.decode(input == null ? new byte[0] : input, "x");
    } catch (FormatException e) {
      assertThat(e.reason()).isNotEqualTo(FormatException.Reason.WRONG_KEY);
      return;
    }
    assertThat(ReplicaHead.decode(head.encode(), "x")).isEqualTo(head);
  }

  @MethodSource("steps")
  @FuzzTest(maxDuration = "30s")
  void anEntryIsRefusedOrSurvivesBeingWrittenAgain(byte[] input) throws Exception {
    LogEntry.Step step;
    try {
      step = LogEntry.Step.decode(input == null ? new byte[0] : input, "x");
    } catch (FormatException e) {
      assertThat(e.reason()).isNotEqualTo(FormatException.Reason.WRONG_KEY);
      return;
    }
    assertThat(LogEntry.Step.decode(step.encode(), "x").encode()).isEqualTo(step.encode());
  }
}
