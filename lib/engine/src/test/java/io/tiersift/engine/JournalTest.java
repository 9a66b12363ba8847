package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.names;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.UNIT;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.engine.internal.store.Recoveries;
import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Meanwhile;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.Head;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Follows a unit's journal through many small changes. */
class JournalTest {
  private World world;
  private int moves;

  @BeforeEach
  void fillAUnit() throws Exception {
    world = World.opened(1);
    moveOneByOne(1);
    world.store.clean(CleanOptions.of(UNIT), Progress.NONE);
  }

  private void moveOneByOne(int count) throws IOException {
    for (int i = 0; i < count; i++) {
      String name = "b/" + moves++;
      put(world.store, name, new byte[1]);
      move(world.store, UNIT, name);
    }
  }

  private void assertRecoverable() throws IOException {
    assertThat(world.recoverFromBucket().names())
        .containsExactlyInAnyOrderElementsOf(names(world.store));
  }

  private Store recoverWhile(String phase, IoRunnable meanwhile) throws IOException {
    Path successor = Path.of("/new");
    var _ =
        new Recoveries(successor, World.KEY, world.env)
            .unit(
                RecoverOptions.from(World.URL),
                OperationControl.reportingTo(Meanwhile.once(phase, 0, meanwhile)));
    return new StoreFacade(EmbeddedEngine.open(successor, World.KEY, false, world.env));
  }

  @Test
  void smallChangesAreMergedInOrderAndLeaveTheSnapshotAlone() throws Exception {
    Head.Link snapshot = world.head(UNIT).chain().getFirst();
    for (int i = 0; i < 70; i++) {
      if (i % 3 == 1) {
        world.store.remove(List.of("b/" + (moves - 1)));
      }
      moveOneByOne(1);
    }
    assertThat(world.head(UNIT).chain()).startsWith(snapshot).hasSizeLessThan(20);
    assertRecoverable();

    world.store.clean(CleanOptions.of(UNIT).withIncremental(true), Progress.NONE);
    assertThat(world.files(UNIT, ContainerKind.JOURNAL)).hasSameSizeAs(world.head(UNIT).chain());
    assertRecoverable();
  }

  @Test
  void aDamagedLinkThatAMergeMeetsIsReplacedByASnapshot() throws Exception {
    moveOneByOne(1);
    world.cloudDisk.flipByte(world.filesInUse(UNIT, ContainerKind.JOURNAL).getLast(), 40);
    moveOneByOne(4);
    assertRecoverable();
  }

  @Test
  void aCleanDownloadsNoLinkToMergeIt() throws Exception {
    moveOneByOne(8);
    world.bucket.script(
        (call, key) ->
            call.equals("read") && key.startsWith("journal/") ? Fault.DENIED : Fault.NONE);
    for (int i = 0; i < 8; i++) {
      world.store.remove(List.of("b/" + i));
      world.store.clean(CleanOptions.of(UNIT).withIncremental(true), Progress.NONE);
    }
    world.bucket.heal();
    assertRecoverable();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 3})
  void aRecoveryStartsOverIfAnOlderHeadIsPutBackAndGoesAnotherWay(int removals) throws Exception {
    moveOneByOne(3);
    world.store.clean(CleanOptions.of(UNIT), Progress.NONE);
    byte[] older = world.bucket.readVersioned(Head.KEY).orElseThrow().content();
    world.store.remove(List.of("b/0"));
    world.engine().tiers().unit(UNIT).publish(world.bucket);
    List<String> expected = new ArrayList<>();

    Store recovered =
        recoverWhile(
            "fence",
            () -> {
              String version = world.bucket.readVersioned(Head.KEY).orElseThrow().version();
              world.bucket.replace(Head.KEY, older, version);
              Store rival = world.recover("rival", false);
              for (int i = 1; i <= removals; i++) {
                rival.remove(List.of("b/" + i));
              }
              move(rival, UNIT, "b/0");
              expected.addAll(names(rival));
            });

    assertThat(names(recovered)).contains("b/0").isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"journal", "metadata", "fence"})
  void aRecoveryGoesOnFromWhereItWasWhenTheOwnerMergesMeanwhile(String phase) throws Exception {
    moveOneByOne(3);
    String snapshot = world.head(UNIT).chain().getFirst().id().key();
    Head.Link merged = world.head(UNIT).chain().getLast();
    List<String> read = new ArrayList<>();
    world.bucket.script(
        (call, key) -> {
          if (call.equals("read")) {
            read.add(key);
          }
          return Fault.NONE;
        });
    Store recovered =
        recoverWhile(
            phase,
            () -> {
              world.store.remove(List.of("b/2"));
              moveOneByOne(5);
              world.store.clean(CleanOptions.of(UNIT).withIncremental(true), Progress.NONE);
              assertThat(world.head(UNIT).chain()).doesNotContain(merged);
            });

    assertThat(read).containsOnlyOnce(snapshot);
    assertThat(names(recovered)).hasSize(8).isEqualTo(names(world.store));
  }
}
