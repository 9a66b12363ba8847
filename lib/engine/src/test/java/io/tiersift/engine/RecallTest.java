package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.Series;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RecallTest {
  @Test
  void downloadsOnlyWhatTheActiveTierLacks() throws Exception {
    Series series = Series.in(UNIT);
    long whole = move(series.store(), ACTIVE, "b/3").downloadedBytes();
    assertThat(whole).isGreaterThan(Series.backup(3).length);
    series.store().copy("b/4", "b/same");
    assertThat(move(series.store(), ACTIVE, "b/4").downloadedBytes()).isBetween(1L, whole * 3 / 4);
    assertThat(move(series.store(), ACTIVE, "b/same").downloadedBytes()).isZero();
    series.kept().put("b/same", Series.backup(4));
    cleanAll(series.store(), UNIT);
    assertThat(series.world().recoverFromBucket().names()).containsExactly("b/2");
    series.assertIntact();
  }

  @ParameterizedTest
  @CsvSource({
    "active, FILE, true",
    "active, FILE, false",
    "unit, SEED, true",
    "unit, SEED, false",
    "unit, FILE, false"
  })
  @Tag("slow")
  void whatIsOverwrittenOrRemovedAtAnyPointStaysAsTheUserLeftIt(
      String target, MoveOptions.Method method, boolean overwrite) throws Exception {
    for (int point = 0; ; point += 1 + point / 20) {
      Series series = Series.in(target.equals(ACTIVE) ? UNIT : ACTIVE);
      Store store = series.store();
      store.move(
          List.of("b/2", "b/3"),
          MoveOptions.to(target).withMethod(method),
          Meanwhile.atReport(
              point,
              () -> {
                if (overwrite) {
                  put(store, "b/2", new byte[3]);
                } else {
                  store.remove(List.of("b/2"));
                }
                series.kept().compute("b/2", (_, _) -> overwrite ? new byte[3] : null);
              }));
      assertThat(store.stat("b/3").tier()).isEqualTo(target);
      series.assertIntact();
      if (Arrays.equals(series.kept().get("b/2"), Series.backup(2))) {
        assertThat(point).isGreaterThan(15);
        return;
      }
    }
  }

  @Test
  void unitsStandSideBySideAndOneThatIsOutOfReachHoldsUpNoOther() throws Exception {
    Series series = Series.in(UNIT);
    Store store = series.store();
    store.addUnit("other", "s3://other");
    assertThat(move(store, "other", "b/2", "b/3").downloadedBytes()).isPositive();
    series.world().bucket.script((_, _) -> Fault.UNAVAILABLE);
    assertFails(() -> move(store, ACTIVE, "b/4"), StoreException.Kind.UNAVAILABLE, "cannot recall");
    move(store, ACTIVE, "b/2");
    cleanAll(store, "other");
    series.world().bucket.heal();
    assertThat(store.list("", "", 9))
        .extracting(ObjectInfo::tier)
        .containsExactly(ACTIVE, "other", UNIT);
    series.assertIntact();
  }

  @Test
  void doesNotGiveUpTheUnitsCopyForLocalChunksThatHaveRotted() throws Exception {
    World world = World.opened(1);
    put(world.store, "b/k", Series.backup(0));
    move(world.store, UNIT, "b/k");
    world.disk.flipByte(world.files(ACTIVE, ContainerKind.DATA).getFirst(), 40);
    move(world.store, ACTIVE, "b/k");
    cleanAll(world.store, UNIT);
    assertIntact(world.store, Map.of("b/k", Series.backup(0)));
  }
}
