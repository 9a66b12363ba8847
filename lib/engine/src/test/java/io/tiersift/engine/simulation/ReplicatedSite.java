package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.store.EmbeddedReplication;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/** One machine with a replicated store, and every state that this store has had. */
final class ReplicatedSite {
  final World world;
  final Weather weather;

  private final RandomGenerator random;
  private final Workload workload;
  private final List<String> trace;
  private final List<Map<String, byte[]>> history = new ArrayList<>();
  // The replica must have this state of the history, or a later one.
  private int promised;
  // Where a change leads that was begun and not acknowledged.
  private Map<String, byte[]> attempted;
  // Set once a takeover has begun, and to the state that it has found once it has ended.
  private boolean mayBeFenced;
  private Map<String, byte[]> handedOver;
  private boolean isSettling;

  ReplicatedSite(
      World world,
      Map<String, byte[]> state,
      Workload workload,
      RandomGenerator random,
      List<String> trace) {
    this.world = world;
    this.workload = workload;
    this.random = random;
    this.trace = trace;
    weather = new Weather(world, random);
    history.add(state);
  }

  Map<String, byte[]> state() {
    return history.getLast();
  }

  EmbeddedReplication replication() {
    return world.engine().replication();
  }

  /** Whether the requests under way are the simulation's own, which must not be paused. */
  boolean isSettling() {
    return isSettling;
  }

  void expectFence() {
    mayBeFenced = true;
  }

  void handOver(Map<String, byte[]> recovered) {
    handedOver = recovered;
  }

  /** Returns what a recovered store holds, which must be a state that this one really had. */
  Map<String, byte[]> stateOf(Store recovered) throws IOException {
    Map<String, byte[]> found = contentOf(recovered);
    List<Map<String, byte[]>> allowed = new ArrayList<>(history.subList(promised, history.size()));
    if (attempted != null) {
      allowed.add(attempted);
    }
    assertThat(allowed.stream().anyMatch(state -> areEqual(state, found)))
        .as("%s is one of the last %d states", found.keySet(), allowed.size())
        .isTrue();
    return found;
  }

  private static Map<String, byte[]> contentOf(Store store) throws IOException {
    Map<String, byte[]> content = new TreeMap<>();
    for (String name : StoreCalls.names(store)) {
      content.put(name, StoreCalls.get(store, name));
    }
    return content;
  }

  private static boolean areEqual(Map<String, byte[]> a, Map<String, byte[]> b) {
    return a.keySet().equals(b.keySet())
        && a.keySet().stream().allMatch(name -> Arrays.equals(a.get(name), b.get(name)));
  }

  /** One random operation. */
  void act() throws IOException {
    switch (random.nextInt(24)) {
      case 0, 1, 2, 3, 4 -> put();
      case 5, 6, 7 -> onAnyObject(this::remove);
      case 8, 9, 10 -> onAnyObject(name -> move(name, World.UNIT));
      case 11 -> onAnyObject(name -> move(name, World.ACTIVE));
      case 12, 13, 14 -> clean(World.ACTIVE);
      case 15, 16 -> clean(World.UNIT);
      case 17, 18 -> ship();
      case 19, 20 -> tidy();
      case 21 -> attempt("visit the head", replication()::visitHead);
      case 22 -> attempt("fetch data", replication()::returnNext);
      default -> attempt("rotate the key", world.store::rotateKey);
    }
  }

  void put() throws IOException {
    String name = workload.name();
    byte[] content = workload.content();
    change("put " + name, name, content, () -> StoreCalls.put(world.store, name, content));
  }

  void remove(String name) throws IOException {
    change("remove " + name, name, null, () -> world.store.remove(List.of(name)));
  }

  void move(String name, String tier) throws IOException {
    attempt("move " + name + " to " + tier, () -> StoreCalls.move(world.store, tier, name));
  }

  void clean(String tier) throws IOException {
    CleanOptions options = workload.clean(tier);
    attempt("clean " + tier, () -> world.store.clean(options, Progress.NONE));
  }

  void tidy() throws IOException {
    attempt("tidy", replication()::tidy);
  }

  void ship() throws IOException {
    attempt(
        "ship",
        () -> {
          replication().ship();
          if (replication().status().state() == ReplicationStatus.State.FOLLOWING) {
            promiseState();
          }
        });
  }

  void onAnyObject(IoConsumer<String> action) throws IOException {
    List<String> names = List.copyOf(state().keySet());
    if (!names.isEmpty()) {
      action.accept(names.get(random.nextInt(names.size())));
    }
  }

  private void change(String description, String name, byte[] content, IoRunnable operation)
      throws IOException {
    Map<String, byte[]> next = new TreeMap<>(state());
    next.compute(name, (_, _) -> content);
    attempt(
        description,
        () -> {
          ReplicationStatus before = replication().status();
          boolean isSynchronous =
              before.mode() == ReplicaSettings.Mode.SYNC
                  && before.state() == ReplicationStatus.State.FOLLOWING;
          attempted = next;
          operation.run();
          attempted = null;
          history.add(next);
          if (isSynchronous) {
            promiseState();
          }
        });
  }

  private void promiseState() {
    promised = history.size() - 1;
    assertThat(handedOver == null || areEqual(handedOver, state()))
        .as("a store that was taken over has acknowledged only what its successor has")
        .isTrue();
  }

  /** Runs an operation, which may fail only for an injected fault or a takeover. */
  void attempt(String description, IoRunnable operation) throws IOException {
    trace.add(world.name() + ": " + description);
    try {
      operation.run();
    } catch (IOException e) {
      String failure = String.valueOf(e.getMessage());
      trace.add("  failed: " + failure);
      // A former owner also finds that its successor has deleted what it had yet to fetch.
      boolean isFenced = handedOver != null || (mayBeFenced && failure.contains("another store"));
      if (!isFenced && !weather.explains(failure)) {
        throw e;
      }
      if (handedOver == null) {
        settle();
      }
    }
  }

  /** An unacknowledged change is whole or absent. The history follows whichever it was. */
  private void settle() throws IOException {
    weather.calm();
    if (attempted != null) {
      // Until a later write succeeds, a crash may still decide the other way.
      world.engine().tiers().domain(World.ACTIVE).catalog().settle();
      isSettling = true;
      Map<String, byte[]> found = contentOf(world.store);
      isSettling = false;
      assertThat(areEqual(found, state()) || areEqual(found, attempted)).isTrue();
      history.add(found);
      attempted = null;
    }
  }

  /** Starts the store again after a crash. */
  void restart() throws IOException {
    weather.calm();
    world.open();
    settle();
  }
}
