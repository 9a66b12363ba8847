package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.checkData;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ScrubTest {
  private static final ScrubOptions ALL = ScrubOptions.defaults().withOlderThan(Duration.ZERO);

  private World world;
  private int containers;

  @BeforeEach
  void store() throws IOException {
    world = World.opened(1);
    put(world.store, "b/k", Samples.noise(1, 60_000));
    containers = world.engine().tiers().domain(ACTIVE).containers().all().toList().size();
  }

  private CheckReport scrub() throws IOException {
    return world.store.scrub(ScrubOptions.defaults(), Progress.NONE);
  }

  private void scrubOneBatch() {
    Progress stopping =
        (phase, done, _) -> {
          if (phase.equals("scrub") && done > 0) {
            throw new CancellationException();
          }
        };
    assertThatThrownBy(() -> world.store.scrub(ALL, stopping))
        .isInstanceOf(CancellationException.class);
  }

  @Test
  void itVerifiesWhatIsNewAndTheRestAgainAfterAWeek() throws Exception {
    assertThat(scrub().containers()).isEqualTo(containers);
    world.pass(Duration.ofDays(6));
    put(world.store, "b/small", Samples.noise(2, 20));
    assertThat(scrub().containers()).isOne();
    assertThat(world.engine().integrity().health().verifiedSince())
        .isBefore(Instant.EPOCH.plusSeconds(60));
    world.pass(Duration.ofDays(2));
    assertThat(scrub().containers()).isEqualTo(containers);
    assertThat(world.engine().integrity().health().verifiedSince())
        .isAfter(Instant.EPOCH.plus(Duration.ofDays(6)));
  }

  @Test
  void itGoesOnWhereItWasStoppedAlsoAfterACrash() throws Exception {
    scrubOneBatch();
    world.crash();
    world.open();
    assertThat(scrub().containers()).isEqualTo(containers - 8);
  }

  @Test
  void scrubsThatNeverFinishStillReachEveryContainer() throws Exception {
    scrub();
    for (Path file : world.files(ACTIVE, ContainerKind.DATA)) {
      world.disk.flipByte(file, 40);
    }
    for (int batch = 0; batch < Math.ceilDiv(containers, 8); batch++) {
      scrubOneBatch();
    }
    assertThat(world.engine().integrity().health().damage().get(ACTIVE).containers())
        .isEqualTo(world.files(ACTIVE, ContainerKind.DATA).size());
  }

  @Test
  void aClockThatWasOnceFarAheadHidesNothing() throws Exception {
    world.pass(Duration.ofDays(3650));
    scrub();
    world.pass(Duration.ofDays(-3649));
    assertThat(scrub().containers()).isEqualTo(containers);
  }

  @Test
  void itFindsAndMendsAFlippedByteInAnyFileOfMetadata() throws Exception {
    for (int round = 0; round < 60; round++) {
      world.engine().tiers().domain(ACTIVE).catalog().compact();
      cleanAll(world.store, ACTIVE);
      List<Path> files =
          world.disk.filesUnder(World.STORE).stream()
              .filter(
                  file ->
                      file.toString().matches(".*(/tree/.*|/meta/.*|\\.snapshot|/store|\\.spare)"))
              .toList();
      Path file = files.get(round % files.size());
      world.disk.flipByte(file, (int) world.disk.size(file) / 2);
      CheckReport report = world.store.scrub(ALL, Progress.NONE);
      assertThat(report.repaired()).as("%s", file).hasSize(1);
      assertThat(report.isIntact()).isTrue();
      assertThat(checkData(world.store).repaired()).isEmpty();
    }
  }
}
