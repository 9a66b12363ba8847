package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.moveWaiting;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.StoreCalls.putWanting;
import static io.tiersift.engine.testing.World.ACTIVE;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectOperations;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An object that is written with a wanted tier waits in the catalog until it is there. */
class MoveQueueTest {
  private static final byte[] CONTENT = Samples.noise(1, 3000);

  private World world;

  @BeforeEach
  void open() throws Exception {
    world = World.opened(1);
  }

  private boolean hasWaiting(String tier) throws Exception {
    return world.engine().tiering().hasWaitingObjects(tier);
  }

  @Test
  void killedAtAnyStepTheNextRunMovesIt() throws Exception {
    for (int steps = 0; ; steps++) {
      world = World.opened(steps);
      putWanting(world.engine(), UNIT, "b/folder/", CONTENT);
      put(world.store, "b/folder/stays", CONTENT);
      world.power.failAfter(steps);
      Throwable failure = catchThrowable(() -> moveWaiting(world.engine(), UNIT));
      world.crash();
      world.open();

      moveWaiting(world.engine(), UNIT);

      assertThat(world.store.list("", "", 9))
          .extracting(ObjectInfo::tier)
          .containsExactly(UNIT, ACTIVE);
      assertThat(hasWaiting(UNIT)).isFalse();
      assertIntact(world.store, Map.of("b/folder/", CONTENT, "b/folder/stays", CONTENT));
      if (failure == null) {
        assertThat(steps).isGreaterThan(10);
        return;
      }
      assertThat(failure).isInstanceOf(Power.Failure.class);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"overwrite", "remove", "move and recall", "remove the unit"})
  void theWaitEndsWhenItNoLongerMakesSense(String event) throws Exception {
    putWanting(world.engine(), UNIT, "b/k", CONTENT);
    world.engine().objects().setAttribute(ObjectId.parse("b/k"), "tags", "a=b");
    assertThat(hasWaiting(UNIT)).isTrue();

    switch (event) {
      case "overwrite" -> put(world.store, "b/k", CONTENT);
      case "remove" -> world.store.remove(List.of("b/k"));
      case "remove the unit" -> world.store.removeUnit(UNIT, Progress.NONE);
      default -> {
        StoreCalls.move(world.store, UNIT, "b/k");
        StoreCalls.move(world.store, ACTIVE, "b/k");
      }
    }

    assertThat(hasWaiting(UNIT)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(strings = {"b/k", "b/renamed"})
  void aCopyThatNamesNoTierFollowsItsSource(String name) throws Exception {
    putWanting(world.engine(), UNIT, "b/k", CONTENT);
    ObjectOperations objects = world.engine().objects();
    objects.copy(
        objects.find(ObjectId.parse("b/k")).orElseThrow(),
        ObjectId.parse(name),
        WriteOptions.DEFAULT);

    moveWaiting(world.engine(), UNIT);

    assertThat(world.store.stat(name).tier()).isEqualTo(UNIT);
  }

  @Test
  void aPolicyLeavesAnObjectThatWaits() throws Exception {
    putWanting(world.engine(), UNIT, "b/waits", CONTENT);
    put(world.store, "b/plain", CONTENT);

    world.store.apply(
        List.of(Policy.move("b/", Duration.ZERO, MoveOptions.to(UNIT))), Progress.NONE);

    assertThat(world.store.list("", "", 9))
        .extracting(ObjectInfo::tier)
        .containsExactly(UNIT, ACTIVE);
  }

  @Test
  void aWriteForAUnitThatDoesNotExistStoresNothing() throws Exception {
    assertFails(
        () -> putWanting(world.engine(), "typo", "b/k", CONTENT),
        StoreException.Kind.NOT_FOUND,
        "typo");
    assertThat(StoreCalls.names(world.store)).isEmpty();
  }

  @Test
  void aDamagedObjectWaitsUntilItIsHealedAndHoldsUpNoOther() throws Exception {
    putWanting(world.engine(), UNIT, "b/damaged", CONTENT);
    world.disk.flipByte(world.files(ACTIVE, ContainerKind.DATA).getFirst(), 40);
    putWanting(world.engine(), UNIT, "b/whole", Samples.noise(2, 3000));

    assertFails(() -> moveWaiting(world.engine(), UNIT), StoreException.Kind.DAMAGED, "corrupt");
    assertFails(
        () -> moveWaiting(world.engine(), UNIT),
        StoreException.Kind.DAMAGED,
        "damaged objects wait");
    assertThat(world.store.stat("b/whole").tier()).isEqualTo(UNIT);

    put(world.store, "b/again", CONTENT);
    assertThat(moveWaiting(world.engine(), UNIT).moved()).hasSize(1);
  }
}
