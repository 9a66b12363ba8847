package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.VersionCalls.keepVersions;
import static io.tiersift.engine.testing.VersionCalls.moveWithVersions;
import static io.tiersift.engine.testing.VersionCalls.versions;
import static io.tiersift.engine.testing.VersionCalls.write;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import io.tiersift.api.engine.LeftBehind;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.version.Retention;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Units with versions, recovered into a store that has other units or objects of the same names.
 */
class VersionRecoveryTest {
  private static final String OTHER_URL = "s3://other?price-put=0&price-get=0";

  private World lost;
  private World world;

  @BeforeEach
  void openBoth() throws IOException {
    lost = World.opened(1);
    lost.store.addUnit("other", OTHER_URL);
    world = lost.beside(2);
    world.url = "s3://own";
    world.open();
  }

  private List<String> recover(String url, boolean readOnly, Progress progress) throws IOException {
    String name = url.equals(OTHER_URL) ? "other" : "first";
    return world
        .store
        .recover(RecoverOptions.from(url).withUnit(name).withReadOnly(readOnly), progress)
        .warnings();
  }

  private List<String> recover(String url, boolean readOnly) throws IOException {
    return recover(url, readOnly, Progress.NONE);
  }

  private void pass(int days) {
    lost.pass(Duration.ofDays(days));
    world.pass(Duration.ofDays(days));
  }

  private ObjectId oldest(World in) throws IOException {
    return in.store.versions().list("b/k", "", null).getLast().id();
  }

  private void lockOldestInLost() throws IOException {
    lost.engine().buckets().setObjectLock("b", null);
    Instant until = Instant.EPOCH.plus(Duration.ofDays(900));
    lost.engine()
        .versions()
        .setRetention(oldest(lost), new Retention(Retention.Mode.COMPLIANCE, until), false);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theVersionsOfTwoUnitsJoinInEitherOrderWithTheirLocks(boolean newerFirst) throws Exception {
    keepVersions(lost.store, "b", 30);
    write(lost.store, "b/k", "old");
    move(lost.store, UNIT, "b/k");
    write(lost.store, "b/k", "new");
    move(lost.store, "other", "b/k");
    lockOldestInLost();

    List<String> warnings = recover(newerFirst ? OTHER_URL : World.URL, false);
    if (!newerFirst) {
      assertThat(versions(world.store)).containsExactly("b/k -*", "b/k old");
      assertThat(warnings)
          .anyMatch(warning -> warning.contains("undelete") && LeftBehind.matches(warning));
    }
    recover(newerFirst ? World.URL : OTHER_URL, false);
    pass(100);
    cleanAll(world.store, "first");

    assertThat(versions(world.store)).containsExactly("b/k new*", "b/k old");
    assertThat(world.store.buckets().describe("b").protect()).hasDays(30);
    assertFails(
        () -> world.store.versions().remove(oldest(world)),
        StoreException.Kind.LOCKED,
        "compliance");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void noCurrentVersionBecomesAnOldOneThatCouldExpire(boolean isUnitVersioned) throws Exception {
    keepVersions(world.store, "b", 30);
    write(world.store, "b/k", "own");
    pass(1);
    if (isUnitVersioned) {
      keepVersions(lost.store, "b", 0);
    }
    write(lost.store, "b/k", "found");
    move(lost.store, UNIT, "b/k");
    pass(60);

    assertThat(recover(World.URL, false))
        .anyMatch(warning -> warning.contains("two objects were named b/k"));
    pass(60);
    cleanAll(world.store, "first");
    assertThat(versions(world.store)).containsExactly("b/k own*", "b/k.from-first found*");
  }

  @Test
  void aNameUnderARetentionLockKeepsItsContent() throws Exception {
    world.store.lockBucket("b", Duration.ofDays(30));
    write(world.store, "b/k", "own");
    pass(1);
    keepVersions(lost.store, "b", 0);
    write(lost.store, "b/k", "found old");
    write(lost.store, "b/k", "found");
    moveWithVersions(lost.store, UNIT, "b/k");

    recover(World.URL, true);
    assertThat(versions(world.store))
        .containsExactly("b/k own*", "b/k found old", "b/k.from-first found*");
    world.store.removeUnit("first", Progress.NONE);
    assertThat(versions(world.store)).containsExactly("b/k own*");
  }

  @Test
  void aWriteDuringARecoveryTakesNoPlaceOfAnOldNullVersion() throws Exception {
    write(lost.store, "b/k", "locked");
    keepVersions(lost.store, "b", 0);
    lockOldestInLost();
    lost.store.remove(List.of("b/k"));
    moveWithVersions(lost.store, UNIT, "b/k");

    Set<String> written = new HashSet<>();
    recover(
        World.URL,
        false,
        (phase, _, _) -> {
          if (phase.equals("fence") && written.add(phase)) {
            assertThatCode(() -> write(world.store, "b/k", "meanwhile")).doesNotThrowAnyException();
          }
        });
    write(world.store, "b/k", "after");

    assertThat(versions(world.store)).containsExactly("b/k after*", "b/k meanwhile", "b/k locked");
    assertThat(world.store.versions().list("b/", "b/k", "null")).hasSize(1);
  }

  @Test
  void ofTwoCopiesOfAVersionTheStoreKeepsTheOneInItsOwnHands() throws Exception {
    keepVersions(lost.store, "b", 30);
    write(lost.store, "b/k", "moved on");
    move(lost.store, UNIT, "b/k");
    move(lost.store, "other", "b/k");

    recover(World.URL, true);
    recover(OTHER_URL, false);
    cleanAll(world.store, "other");
    world.store.removeUnit("first", Progress.NONE);
    assertThat(versions(world.store)).containsExactly("b/k moved on*");
  }

  @Test
  void aVersionThatOneJournalCallsOldAndAnotherCurrentStaysInSight() throws Exception {
    keepVersions(lost.store, "b", 0);
    write(lost.store, "b/k", "back");
    lost.store.remove(List.of("b/k"));
    moveWithVersions(lost.store, UNIT, "b/k");
    lost.store.versions().remove(lost.store.versions().list("b/", "", null).getFirst().id());
    move(lost.store, "other", "b/k");

    recover(World.URL, false);
    recover(OTHER_URL, false);
    assertThat(versions(world.store)).contains("b/k.from-other back*");
  }

  @Test
  void nothingIsClonedFromAUnitThatIsHalfRecoveredOrUndeletedInAReadOnlyOne() throws Exception {
    keepVersions(lost.store, "b", 0);
    write(lost.store, "b/k", "old");
    write(lost.store, "b/k", "new");
    moveWithVersions(lost.store, UNIT, "b/k");
    Progress stopping =
        (phase, done, _) -> {
          if (phase.equals("import")
              && done > 0
              && assertDoesNotThrow(() -> !StoreCalls.names(world.store).isEmpty())) {
            throw new CancellationException();
          }
        };
    assertThatThrownBy(() -> recover(World.URL, true, stopping))
        .isInstanceOf(CancellationException.class);
    assertFails(
        () -> world.store.buckets().cloneBucket("b", "c", null, Progress.NONE),
        StoreException.Kind.UNAVAILABLE,
        "partly recovered");

    recover(World.URL, true);
    assertFails(
        () -> world.store.versions().undelete(List.of(oldest(world))),
        StoreException.Kind.LOCKED,
        "read-only");
    assertThat(world.store.buckets().cloneBucket("b", "c", null, Progress.NONE).objects()).isOne();
  }

  @Test
  void theSettingsOfABucketThatWasRemovedDoNotComeBack() throws Exception {
    keepVersions(lost.store, "b", 30_000);
    lost.store.lockBucket("b", Duration.ofDays(30_000));
    lost.store.buckets().remove("b");
    write(lost.store, "b/k", "free");
    move(lost.store, UNIT, "b/k");

    recover(World.URL, false);
    world.store.remove(List.of("b/k"));
    assertThat(versions(world.store)).isEmpty();
  }
}
