package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.IoRunnable;
import io.tiersift.engine.testing.BucketRecovery;
import io.tiersift.engine.testing.FaultyBucket;
import io.tiersift.engine.testing.FaultyBucket.Fault;
import io.tiersift.engine.testing.Power;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.random.RandomGenerator;

/**
 * One seeded run: random operations, some in the middle of others, on a machine that crashes, fills
 * up and loses its bucket's answers. Everything is compared with a model of names and bytes.
 */
final class Simulation {
  private static final int STEPS = 64;
  private static final int MAX_OPEN_STREAMS = 3;

  @SuppressWarnings("ArrayRecordComponent") // Compared by identity, as is meant.
  private record OpenWrite(
      String name, byte[] content, ObjectWriter writer, AtomicInteger written) {}

  private record OpenRead(ObjectReader reader, InputStream expected) {}

  /** A change that was begun and not acknowledged. It may or may not have happened. */
  private record Attempt(String name, Optional<byte[]> outcome) {}

  private final RandomGenerator random;
  private final World world;
  private final Workload workload;
  private final Map<String, byte[]> model = new TreeMap<>();
  // What was reported moved, and has not been removed or overwritten since.
  private final Map<String, byte[]> promised = new TreeMap<>();
  private final List<OpenWrite> writes = new ArrayList<>();
  private final List<OpenRead> reads = new ArrayList<>();
  private final Set<String> runningJobs = new HashSet<>();
  private final List<String> trace = new ArrayList<>();
  private Attempt attempt;
  private boolean bucketIsFlaky;
  private boolean diskIsTight;
  private long verifiedBucketWrites = -1;
  private int crashes;

  Simulation(long seed) {
    random = new SplittableRandom(seed);
    workload = new Workload(random);
    // A third of the runs have too little memory for the whole vector.
    world =
        new World(
            seed, World.tinyWithCleanMemory(seed % 3 == 0 ? random.nextInt(100, 700) : 1 << 20));
  }

  int crashes() {
    return crashes;
  }

  List<String> trace() {
    return trace;
  }

  void run() throws IOException {
    world.power.failAfter(random.nextInt(60));
    reopen();
    for (int step = 0; step < STEPS; step++) {
      changeTheWeather();
      try {
        act();
      } catch (Power.Failure e) {
        crash();
        reopen();
      }
      verifyBucket();
    }
    world.power.restore();
    calm();
    verifyEverything();
    verifyThatAllSpaceReturns();
  }

  private void changeTheWeather() {
    if (random.nextInt(3) == 0) {
      world.power.failAfter(random.nextInt(1 << random.nextInt(2, 9)));
    }
    switch (random.nextInt(40)) {
      case 0, 1 -> {
        bucketIsFlaky = true;
        int oneIn = random.nextInt(3, 40);
        world.bucket.script(
            (_, _) -> random.nextInt(oneIn) == 0 ? pick(List.of(Fault.values())) : Fault.NONE);
      }
      case 2 -> {
        diskIsTight = true;
        world.disk.leaveFree(random.nextInt(2 * World.TINY.reserveBytes()));
      }
      case 3, 4, 5 -> world.bucket.landDelayed();
      case 6, 7, 8, 9, 10 -> calm();
      default -> {}
    }
  }

  private void calm() {
    bucketIsFlaky = false;
    diskIsTight = false;
    world.bucket.heal();
    world.disk.leaveFree(1L << 40);
  }

  /** One operation. It may fail only for a fault that is being injected, and says so if it does. */
  private void act() throws IOException {
    try {
      switch (random.nextInt(20)) {
        case 0, 1, 2 -> finishWrite(startWrite());
        case 3, 4 -> continueWrite(writes.size() < MAX_OPEN_STREAMS ? startWrite() : pick(writes));
        case 5, 6 -> onAny(writes, this::finishWrite);
        case 7 -> onAny(writes, this::abandonWrite);
        case 8 -> onAny(names(), this::startRead);
        case 9 -> onAny(reads, this::continueRead);
        case 10 -> onAny(names(), this::copy);
        case 11, 12, 13 -> onAny(names(), this::remove);
        case 14, 15 -> onAny(names(), this::move);
        case 16, 17 -> clean(World.ACTIVE);
        case 18 -> clean(World.UNIT);
        default -> check();
      }
    } catch (StoreException e) {
      trace.add("  failed: " + e.getMessage());
      // A reader may report a fault long after its read-ahead met it.
      if (!e.getMessage().contains("scripted")
          && !(diskIsTight && e.kind() == StoreException.Kind.FULL)) {
        throw e;
      }
      settleAttempt();
    }
  }

  private OpenWrite startWrite() throws IOException {
    String name = workload.name();
    trace.add("start writing " + name);
    writes.add(
        new OpenWrite(name, workload.content(), world.store.create(name), new AtomicInteger()));
    return writes.getLast();
  }

  private void continueWrite(OpenWrite write) throws IOException {
    feed(write, random.nextInt(write.content().length - write.written().get() + 1));
  }

  private void feed(OpenWrite write, int bytes) throws IOException {
    trace.add("write " + bytes + " to " + write.name());
    try {
      write.writer().write(write.content(), write.written().getAndAdd(bytes), bytes);
    } catch (StoreException e) {
      abandonWrite(write);
      throw e;
    }
  }

  private void finishWrite(OpenWrite write) throws IOException {
    feed(write, write.content().length - write.written().get());
    writes.remove(write);
    try (ObjectWriter writer = write.writer()) {
      change(write.name(), Optional.of(write.content()), writer::commit);
    }
  }

  private void abandonWrite(OpenWrite write) {
    trace.add("abandon " + write.name());
    writes.remove(write);
    write.writer().close();
  }

  private void startRead(String name) throws IOException {
    if (reads.size() < MAX_OPEN_STREAMS) {
      byte[] content = model.get(name);
      int offset = random.nextBoolean() ? 0 : random.nextInt(content.length + 1);
      trace.add("start reading " + name + " at " + offset);
      reads.add(
          new OpenRead(
              world.store.read(name, offset, Long.MAX_VALUE),
              new ByteArrayInputStream(content, offset, content.length)));
    }
  }

  private void continueRead(OpenRead read) throws IOException {
    int bytes = random.nextInt(1, 9000);
    trace.add("read " + bytes + " of " + read.reader().info().name());
    boolean hasMore = false;
    try {
      StoreCalls.assertSame(read.reader().readNBytes(bytes), read.expected().readNBytes(bytes));
      hasMore = read.expected().available() > 0;
    } finally {
      if (!hasMore) {
        reads.remove(read);
        read.reader().close();
      }
    }
  }

  private void copy(String from) throws IOException {
    String to = workload.name();
    change(to, Optional.of(model.get(from)), () -> world.store.copy(from, to));
  }

  private void remove(String name) throws IOException {
    change(name, Optional.empty(), () -> world.store.remove(List.of(name)));
  }

  private void change(String name, Optional<byte[]> outcome, IoRunnable operation)
      throws IOException {
    trace.add((outcome.isPresent() ? "name " : "remove ") + name);
    attempt = new Attempt(name, outcome);
    promised.remove(name);
    operation.run();
    attempt = null;
    model.compute(name, (_, _) -> outcome.orElse(null));
  }

  private void move(String name) throws IOException {
    List<String> names = List.of(name, pick(names()));
    job(
        "move",
        "move " + names,
        () -> {
          for (ObjectInfo moved : world.store.move(names, World.UNIT, this::meanwhile).moved()) {
            promised.put(moved.name(), model.get(moved.name()));
            verifiedBucketWrites = -1;
          }
        });
  }

  private void clean(String tier) throws IOException {
    CleanOptions options = CleanOptions.of(tier).withAll(random.nextBoolean());
    job(tier, "clean " + tier, () -> world.store.clean(options, this::meanwhile));
  }

  private void check() throws IOException {
    if (runningJobs.isEmpty()) {
      trace.add("check");
      CheckReport report =
          world.store.check(
              CheckOptions.defaults().withRepair(random.nextBoolean()), Progress.NONE);
      assertThat(report.damagedObjects()).isEmpty();
      assertThat(report.problems())
          .allMatch(
              problem ->
                  (bucketIsFlaky && problem.contains("scripted"))
                      || (diskIsTight && problem.matches(".*(full|No space).*")));
    }
  }

  /** Runs a long operation, unless one is running that it would have to wait for. */
  private void job(String lock, String description, IoRunnable operation) throws IOException {
    if (runningJobs.add(lock)) {
      trace.add(description + " {");
      try {
        operation.run();
      } catch (CancellationException e) {
        trace.add("  stopped");
      } finally {
        runningJobs.remove(lock);
        trace.add("}");
      }
    }
  }

  private void meanwhile(String phase, long done, long total) {
    int dice = random.nextInt(phase.equals("copy") ? 100 : phase.equals("move") ? 2000 : 500);
    if (dice == 0) {
      throw new CancellationException();
    }
    if (dice < 40) {
      trace.add("  in " + phase + " at " + done + " of " + total + ":");
      try {
        act();
        verifyBucket();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  private void crash() {
    trace.add("CRASH");
    crashes++;
    world.crash();
    writes.clear();
    reads.clear();
  }

  private void reopen() throws IOException {
    calm();
    while (true) {
      try {
        world.open();
        world.power.restore();
        break;
      } catch (Power.Failure e) {
        crash();
      }
    }
    settleAttempt();
    verifyEverything();
  }

  /** An unacknowledged change is whole or absent. The model follows whichever it was. */
  private void settleAttempt() throws IOException {
    Attempt unsettled = attempt;
    attempt = null;
    if (unsettled != null) {
      calmBucket(
          () -> {
            byte[] found =
                StoreCalls.names(world.store).contains(unsettled.name())
                    ? StoreCalls.get(world.store, unsettled.name())
                    : null;
            if (Arrays.equals(found, unsettled.outcome().orElse(null))) {
              model.compute(unsettled.name(), (_, _) -> found);
            }
          });
    }
  }

  private void calmBucket(IoRunnable verification) throws IOException {
    FaultyBucket.Script script = world.bucket.heal();
    try {
      verification.run();
    } finally {
      world.bucket.script(script);
    }
  }

  private void verifyEverything() throws IOException {
    StoreCalls.assertIntact(world.store, model);
  }

  /** The bucket and the key alone must be enough, at every instant. */
  private void verifyBucket() throws IOException {
    if (verifiedBucketWrites != world.bucket.writes()) {
      verifiedBucketWrites = world.bucket.writes();
      BucketRecovery recovered = world.recoverFromBucket();
      for (String name : recovered.names()) {
        assertThat(recovered.read(name)).isNotNull();
      }
      for (Map.Entry<String, byte[]> object : promised.entrySet()) {
        StoreCalls.assertSame(recovered.read(object.getKey()), object.getValue());
      }
    }
  }

  private void verifyThatAllSpaceReturns() throws IOException {
    writes.forEach(write -> write.writer().close());
    reads.forEach(read -> read.reader().close());
    world.bucket.landDelayed();
    for (String tier : List.of(World.ACTIVE, World.UNIT)) {
      StoreCalls.cleanAll(world.store, tier);
      if (world.env.settings().equals(World.TINY)) {
        assertThat(StoreCalls.cleanAll(world.store, tier).plan())
            .as("a second clean of " + tier)
            .isEmpty();
      }
    }
    verifyEverything();
    world.store.remove(names());
    for (String tier : List.of(World.ACTIVE, World.UNIT)) {
      StoreCalls.cleanAll(world.store, tier);
      assertThat(world.containerBytes(tier)).as("bytes left in " + tier).isZero();
      world.assertNoOrphans(tier);
    }
  }

  private List<String> names() {
    return List.copyOf(model.keySet());
  }

  private <T> void onAny(List<T> choices, IoConsumer<T> action) throws IOException {
    if (!choices.isEmpty()) {
      action.accept(pick(choices));
    }
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
