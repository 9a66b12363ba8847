package io.tiersift.engine;

import static io.tiersift.engine.testing.DeltaSeries.BYTES;
import static io.tiersift.engine.testing.DeltaSeries.backup;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.offering;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.testing.DeltaSeries;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Writing, moving and recovering deltas. */
class DeltaTest {
  private static final long A_DELTAS_SHARE = BYTES / 4;

  @Test
  void scatteredChangesTakeAFractionOfWhatTheyTakeWithoutDeltas() throws Exception {
    DeltaSeries with = DeltaSeries.ofDays(4);
    DeltaSeries without = DeltaSeries.ofDays(4, DeltaSeries.settings(1 << 20, false));

    assertThat(without.dataBytes(ACTIVE)).isGreaterThan(BYTES * 7 / 2);
    assertThat(with.dataBytes(ACTIVE)).isLessThan(BYTES + 3 * A_DELTAS_SHARE);
    assertThat(with.store().list("", "", 9).stream().map(ObjectInfo::etag))
        .containsExactlyElementsOf(
            without.store().list("", "", 9).stream().map(ObjectInfo::etag).toList());
    with.assertIntact();
  }

  @Test
  void unrelatedDataTakesNoMoreAndReadsNoBase() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(1);
    for (Path file : series.world().files(ACTIVE, ContainerKind.DATA)) {
      series.world().disk.delete(file);
    }
    put(series.store(), "b/other", Samples.noise(2, BYTES));

    assertThat(series.dataBytes(ACTIVE)).isCloseTo((long) BYTES, withinPercentage(3));
    assertThat(series.world().events(StoreEvent.Kind.DAMAGE_FOUND)).isEmpty();
  }

  @Test
  void anOfferIsStoredAsDeltasAndDeduplicatesAgainstThem() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(1);
    for (String name : List.of("b/offered", "b/again")) {
      try (ObjectWriter writer = offering(series.world().engine().offers(), name, 32 << 10)) {
        writer.write(backup(1));
        writer.commit();
      }
      series.kept().put(name, backup(1));
    }

    assertThat(series.dataBytes(ACTIVE)).isLessThan(BYTES + A_DELTAS_SHARE);
    series.assertIntact();
  }

  @Test
  void aRangeOfDeltasReadsBack() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(3);
    Random random = new Random(1);
    for (int round = 0; round < 50; round++) {
      int offset = random.nextInt(BYTES);
      int length = random.nextInt(BYTES - offset);
      try (ObjectReader reader = series.store().read("b/2", offset, length)) {
        assertSame(reader.readAllBytes(), Arrays.copyOfRange(backup(2), offset, offset + length));
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"FILE", "SEED"})
  void aMoveSendsTheBasesOnceAndThenOnlyDeltasAsEstimated(MoveOptions.Method method)
      throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(3);
    List<Long> sent = new ArrayList<>();
    for (String name : List.of("b/2", "b/1")) {
      Estimate estimate = series.store().estimate(List.of(name), UNIT, Progress.NONE);
      long before = series.world().containerBytes(UNIT);
      long dataBefore = series.dataBytes(UNIT);
      series.store().move(List.of(name), MoveOptions.to(UNIT).withMethod(method), Progress.NONE);
      assertThat(estimate.uploadBytes())
          .isCloseTo(series.world().containerBytes(UNIT) - before, withinPercentage(10));
      sent.add(series.dataBytes(UNIT) - dataBefore);
    }
    series.remove(0);
    cleanAll(series.store(), ACTIVE);

    assertThat(sent.getFirst()).isGreaterThan(BYTES);
    assertThat(sent.getLast()).isLessThan(A_DELTAS_SHARE);
    assertThat(series.dataBytes(ACTIVE)).isZero();
    series.assertIntact();
  }

  @Test
  void aBackupNeverReadsABaseFromAUnit() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(2);
    series.moveAll();
    AtomicInteger requests = new AtomicInteger();
    series.world().beforeEachRequest(requests::incrementAndGet);

    assertThat(series.put(2).storedBytes()).isGreaterThan(BYTES);
    assertThat(requests).hasValue(0);
  }

  @Test
  void aRecallBringsBackDeltasWithTheirBases() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(3);
    series.moveAll();
    move(series.store(), ACTIVE, "b/1", "b/2");
    series.remove(0);
    cleanAll(series.store(), UNIT);

    assertThat(series.dataBytes(UNIT)).isZero();
    assertThat(series.dataBytes(ACTIVE)).isLessThan(BYTES + 2 * A_DELTAS_SHARE);
    series.assertIntact();
  }

  @Test
  void aRecoveredUnitKnowsItsDeltasAndKeepsTheirBases() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(3);
    series.moveAll();
    series.remove(0, 1);
    cleanAll(series.store(), UNIT);
    Store recovered = series.world().recover("again", false);
    cleanAll(recovered, UNIT);

    assertIntact(recovered, series.kept());
  }

  @Test
  void aStoreFromItsReplicaKnowsItsDeltasAndKeepsTheirBases() throws Exception {
    DeltaSeries series = DeltaSeries.ofDays(0);
    series
        .store()
        .setReplica(new ReplicaSettings(World.REPLICA_URL, ReplicaSettings.Mode.SYNC, 0, "vault"));
    for (int day = 0; day < 3; day++) {
      series.put(day);
    }
    series.remove(0);
    World other = series.world().beside(2);
    other.recoverStore(false);
    cleanAll(other.store, ACTIVE);

    assertIntact(other.store, series.kept());
  }

  @Test
  void aUnitCompressesAsItsUrlSays() throws Exception {
    Random random = new Random(1);
    byte[] text =
        Stream.generate(() -> "word" + (int) Math.pow(500, random.nextDouble()))
            .limit(20_000)
            .collect(Collectors.joining(" "))
            .getBytes(UTF_8);
    List<Long> sizes = new ArrayList<>();
    for (String option : List.of("&compression=1", "", "&compression=19")) {
      World world = new World(1, DeltaSeries.settings(1 << 20, true));
      world.url += option;
      world.open();
      put(world.store, "b/text", text);
      long estimated = world.store.estimate(List.of("b/text"), UNIT, Progress.NONE).uploadBytes();
      move(world.store, UNIT, "b/text");
      assertThat(estimated).isCloseTo(world.containerBytes(UNIT), withinPercentage(5));
      sizes.add(world.containerBytes(UNIT));
      assertIntact(world.store, Map.of("b/text", text));
    }

    assertThat(sizes).doesNotHaveDuplicates().isSortedAccordingTo(Comparator.reverseOrder());
  }
}
