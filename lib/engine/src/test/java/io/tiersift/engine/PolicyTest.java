package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PolicyTest {
  private static final MoveOptions TO_UNIT = MoveOptions.to(UNIT);

  private World world;
  private Store store;

  /** The objects are as many days old as their names say. */
  @BeforeEach
  void storeFourAges() throws Exception {
    world = World.opened(1);
    store = world.store;
    for (String name : List.of("b/40", "b/30", "b/20", "b/10")) {
      put(store, name, Samples.noise(name.hashCode(), 500));
      world.pass(days(10));
    }
  }

  private static Duration days(int days) {
    return Duration.ofDays(days);
  }

  private PolicyReport apply(Policy... policies) throws IOException {
    return store.apply(List.of(policies), Progress.NONE);
  }

  private List<String> tiers() throws IOException {
    return store.list("", "", 9).stream().map(ObjectInfo::tier).toList();
  }

  @Test
  void movesAndExpiresByPrefixAndAge() throws Exception {
    assertThat(apply(Policy.move("c/", days(0), TO_UNIT)).moved()).isZero();
    apply(Policy.moveBetween("b/", days(15), days(25), TO_UNIT));
    assertThat(tiers()).containsExactly(ACTIVE, UNIT, ACTIVE, ACTIVE);
    Policy[] both = {Policy.move("b/", days(15), TO_UNIT), Policy.expire("b/", days(35))};
    assertThat(apply(both)).isEqualTo(new PolicyReport(1, 1, 0, List.of()));
    assertThat(tiers()).containsExactly(ACTIVE, UNIT, UNIT);
    assertThat(apply(both)).isEqualTo(new PolicyReport(0, 0, 0, List.of()));
  }

  @Test
  void aRecalledObjectIsNotSentStraightBack() throws Exception {
    Policy policy = Policy.move("b/4", days(15), TO_UNIT);
    apply(policy);
    move(store, ACTIVE, "b/40");
    world.pass(days(14));
    assertThat(apply(policy).moved()).isZero();
    world.pass(days(1));
    assertThat(apply(policy).moved()).isOne();
  }

  @Test
  void objectsAgeFromUnitToUnitAndOneThatIsOutOfReachStopsNoOtherPolicy() throws Exception {
    store.addUnit("cold", "s3://cold");
    Policy[] policies = {
      Policy.move("b/", days(25), MoveOptions.to("cold")),
      Policy.move("b/", days(15), TO_UNIT),
      Policy.expire("b/4", days(35))
    };
    world.bucket("cold").script((_, _) -> Fault.UNAVAILABLE);
    assertThat(apply(policies).failures()).singleElement().asString().contains("move to cold");
    assertThat(tiers()).containsExactly(ACTIVE, UNIT, ACTIVE);
    world.bucket("cold").heal();
    world.pass(days(10));
    apply(policies);
    assertThat(tiers()).containsExactly(UNIT, "cold", "cold");
  }

  @Test
  void aLockRefusesEveryWayToLoseAnObjectUntilItsTime() throws Exception {
    try (ObjectWriter early = store.create("b/10")) {
      store.lockBucket("b", days(25));
      assertFails(early::commit, Kind.LOCKED, "retention lock");
    }
    assertFails(() -> store.remove(List.of("b/40", "b/20")), Kind.LOCKED, "until 1970-02-15");
    assertFails(() -> store.create("b/20"), Kind.LOCKED, "retention lock");
    assertFails(() -> store.copy("b/40", "b/20"), Kind.LOCKED, "retention lock");
    assertFails(() -> store.lockBucket("b", days(24)), Kind.LOCKED, "can only be lengthened");
    assertThat(apply(Policy.expire("", days(1)))).isEqualTo(new PolicyReport(2, 0, 2, List.of()));
    world.pass(days(5));
    store.remove(List.of("b/20"));
    store.lockBucket("b", days(26));
    assertThat(names(store)).containsExactly("b/10");
  }

  @Test
  void aLockLetsObjectsMoveAndSurvivesARecovery() throws Exception {
    move(store, UNIT, "b/");
    assertThat(store.lockBucket("b", days(25))).isEmpty();
    Store recovered =
        new StoreFacade(EmbeddedEngine.open(Path.of("/new"), World.KEY, true, world.env));
    put(recovered, "b/10", new byte[1]);
    recovered.recover(RecoverOptions.from(World.URL), Progress.NONE);
    assertThat(get(recovered, "b/10")).hasSize(500);
    assertThat(recovered.retentionLock("b")).isEqualTo(days(25));
    assertFails(() -> recovered.remove(List.of("b/10")), Kind.LOCKED, "retention lock");
    recovered.remove(List.of("b/30"));
  }
}
