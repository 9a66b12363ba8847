package io.tiersift.engine.internal.env;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.directory.Disk;
import io.tiersift.cloud.directory.RealDisk;
import io.tiersift.cloud.dispatch.Dispatcher;
import io.tiersift.cloud.provider.Providers;
import io.tiersift.cloud.recipe.Workers;
import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.kv.RocksFactory;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.engine.server.StoreEvent;
import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * The world that a store runs in.
 *
 * @param buckets opens a unit's bucket, without yet talking to it
 * @param random the source of keys and ids
 * @param cpu runs work that never waits
 * @param io runs work that mostly waits
 * @param cores how many tasks {@code cpu} runs at once
 * @param events hears what the store meets and does by itself
 */
public record Environment(
    Settings settings,
    Disk disk,
    KeyValueStore.Factory maps,
    Function<UnitUrl, ObjectStore> buckets,
    Workers.Factory workers,
    InstantSource clock,
    RandomGenerator random,
    Executor cpu,
    Executor io,
    int cores,
    StoreEvent.Listener events) {

  private static final int CORES = Runtime.getRuntime().availableProcessors();
  // One pool for the process: a second would only compete for the same cores.
  private static final Executor CPU =
      Executors.newFixedThreadPool(
          CORES, Thread.ofPlatform().daemon().name("tiersift-cpu-", 0).factory());

  public static Environment real(Settings settings) {
    return real(settings, StoreEvent.Listener.LOG);
  }

  public static Environment real(Settings settings, StoreEvent.Listener events) {
    Network process = new Network(System.getenv());
    return real(settings, _ -> process, events);
  }

  /** Asks {@code networks} before each request, so a unit's credentials can change. */
  public static Environment real(
      Settings settings, Function<UnitUrl, Network> networks, StoreEvent.Listener events) {
    return new Environment(
        settings,
        new RealDisk(),
        new RocksFactory(settings.indexCacheBytes(), events),
        url -> Providers.following(url, () -> networks.apply(url)),
        Dispatcher.through(networks),
        InstantSource.system(),
        new SecureRandom(),
        CPU,
        Thread::startVirtualThread,
        CORES,
        events);
  }

  /** A stage of CPU work, deep enough to keep every core busy. */
  public OrderedTasks cpuStage() {
    return stageOf(cpu, cores);
  }

  /** The same for work that needs no store. */
  public static OrderedTasks sharedCpuStage() {
    return stageOf(CPU, CORES);
  }

  private static OrderedTasks stageOf(Executor cpu, int cores) {
    return new OrderedTasks(cpu, Math.min(64, 4 * cores));
  }

  public OrderedTasks ioStage(int limit) {
    return new OrderedTasks(io, limit);
  }

  /** For work so small that handing it to the pool would cost more. */
  public Environment onThisThread() {
    return new Environment(
        settings, disk, maps, buckets, workers, clock, random, Runnable::run, io, cores, events);
  }

  public Environment with(Settings other) {
    return new Environment(
        other, disk, maps, buckets, workers, clock, random, cpu, io, cores, events);
  }
}
