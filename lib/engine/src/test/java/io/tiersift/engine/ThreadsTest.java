package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.assertSame;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.get;
import static io.tiersift.engine.testing.StoreCalls.move;
import static io.tiersift.engine.testing.StoreCalls.put;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.ReplicaRecoveryReport;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.store.EmbeddedEngine;
import io.tiersift.engine.internal.store.Follower;
import io.tiersift.engine.internal.store.Recoveries;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Real threads on real files and RocksDB, for the races that a simulation on one thread cannot
 * have.
 */
class ThreadsTest {
  @TempDir Path directory;

  @Test
  @Tag("slow")
  void writersReadersAndMovesRunBesideCleansOfBothTiers() throws Exception {
    try (Store store = open("store")) {
      assertIntact(store, backUpBesideCleans(store));
    }
  }

  @ParameterizedTest
  @EnumSource
  @Tag("slow")
  void aReplicaThatIsFedBesideAllThatBringsTheStoreBack(ReplicaSettings.Mode mode)
      throws Exception {
    String url = directory.resolve("replica").toUri().toString();
    Map<String, byte[]> kept;
    try (StoreFacade store = open("store")) {
      store.setReplica(new ReplicaSettings(url, mode, 0, ""));
      store.engine().replication().startInBackground();
      kept = backUpBesideCleans(store);
      store.awaitReplica(Progress.NONE);
    }

    ReplicaRecoveryReport report =
        new Recoveries(
                directory.resolve("next"), directory.resolve("key"), Environment.real(World.TINY))
            .store(RecoverOptions.from(url), OperationControl.NONE);

    assertThat(report.warnings()).isEmpty();
    try (StoreFacade next = open("next")) {
      next.engine().replication().startInBackground();
      assertIntact(next, kept);
      assertThat(next.awaitReplica(Progress.NONE).returningBytes()).isZero();
      assertIntact(next, kept);
    }
  }

  @Test
  @Tag("slow")
  void aFollowerThatTailsAllThatTakesOverFromTheOpenStore() throws Exception {
    String url = directory.resolve("replica").toUri().toString();
    Recoveries next =
        new Recoveries(
            directory.resolve("next"), directory.resolve("key"), Environment.real(World.TINY));
    Map<String, byte[]> kept;
    try (StoreFacade store = open("store");
        ExecutorService threads = Executors.newCachedThreadPool()) {
      store.setReplica(new ReplicaSettings(url, ReplicaSettings.Mode.SYNC, 0, ""));
      store.engine().replication().startInBackground();
      Future<Map<String, byte[]>> work = threads.submit(() -> backUpBesideCleans(store));
      Set<Long> seen = new HashSet<>();
      while (!work.isDone()) {
        try (Follower follower = next.follow(url)) {
          for (int i = 0; i < 50 && !work.isDone(); i++) {
            seen.add(follower.catchUp(OperationControl.NONE).sequence());
          }
        } catch (StoreException e) {
          // A log this tiny can be trimmed faster than it is read.
          assertThat(e).hasMessageContaining("keeps changing");
        }
      }
      kept = work.get();
      assertThat(seen).hasSizeGreaterThan(1);
      store.awaitReplica(Progress.NONE);

      assertThat(next.follow(url).promote(OperationControl.NONE).warnings()).isEmpty();
      assertFails(
          () -> put(store, "b/late", new byte[1]), StoreException.Kind.CONFLICT, "another store");
    }
    try (StoreFacade promoted = open("next")) {
      assertIntact(promoted, kept);
    }
  }

  private StoreFacade open(String name) throws IOException {
    return new StoreFacade(
        EmbeddedEngine.open(
            directory.resolve(name), directory.resolve("key"), true, Environment.real(World.TINY)));
  }

  /** Returns the objects that are left at the end. */
  private Map<String, byte[]> backUpBesideCleans(Store store) throws Exception {
    Map<String, byte[]> kept = new ConcurrentHashMap<>();
    try (ExecutorService threads = Executors.newCachedThreadPool()) {
      store.addUnit("unit", directory.resolve("unit").toUri().toString());
      List<Future<?>> users = new ArrayList<>();
      for (int i = 0; i < 4; i++) {
        int user = i;
        users.add(threads.submit(() -> backUp(store, user, kept)));
      }
      List<Future<Integer>> cleaners = new ArrayList<>();
      for (String tier : List.of(Store.ACTIVE_TIER, "unit")) {
        cleaners.add(
            threads.submit(
                () -> {
                  int copying = 0;
                  while (!users.stream().allMatch(Future::isDone)) {
                    copying += cleanAll(store, tier).copiedBytes() > 0 ? 1 : 0;
                  }
                  return copying;
                }));
      }
      for (Future<?> user : users) {
        user.get();
      }
      for (Future<Integer> cleaner : cleaners) {
        assertThat(cleaner.get()).isPositive();
      }
    }
    return kept;
  }

  private static Void backUp(Store store, int user, Map<String, byte[]> kept) throws IOException {
    Random random = new Random(user);
    for (int round = 0; round < 60; round++) {
      String name = "b/" + user + "-" + round % 2;
      byte[] content = Samples.generation(random.nextInt(40), 8, 900);
      put(store, name + ".new", content);
      if (random.nextInt(3) == 0) {
        move(store, "unit", name + ".new");
      }
      try (ObjectReader reader = store.read(name + ".new")) {
        store.copy(name + ".new", name);
        store.remove(List.of(name + ".new"));
        assertSame(reader.readAllBytes(), content);
      }
      byte[] other = kept.get("b/" + user + "-" + (round + 1) % 2);
      if (other != null) {
        assertSame(get(store, "b/" + user + "-" + (round + 1) % 2), other);
      }
      kept.put(name, content);
    }
    return null;
  }
}
