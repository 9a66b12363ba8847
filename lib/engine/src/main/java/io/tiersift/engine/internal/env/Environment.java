package io.tiersift.engine.internal.env;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.io.disk.Disk;
import io.tiersift.io.disk.RealDisk;
import io.tiersift.io.net.Network;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.provider.Providers;
import io.tiersift.recipe.Workers;
import io.tiersift.recipe.dispatch.Dispatcher;
import java.security.SecureRandom;
import java.time.InstantSource;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.random.RandomGenerator;

/**
 * Holds all that a store takes from outside, so that a test can replace it.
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

  /**
   * Returns the real environment. It asks {@code networks} before each request, so a unit's
   * credentials can change.
   */
  public static Environment real(
      Settings settings, Function<UnitUrl, Network> networks, StoreEvent.Listener events) {
    return new Environment(
        settings,
        new RealDisk(),
        new RocksFactory(settings.databaseBytes(), events),
        url -> Providers.openReconnecting(url, () -> networks.apply(url)),
        Dispatcher.through(networks),
        InstantSource.system(),
        new SecureRandom(),
        CPU,
        Thread::startVirtualThread,
        CORES,
        events);
  }

  /** Returns a pipeline stage for CPU work, which admits enough tasks to keep every core busy. */
  public OrderedTasks cpuStage() {
    return stageOf(cpu, cores);
  }

  /**
   * Returns a stage like {@link #cpuStage} on the process's shared pool, for work that has no
   * store.
   */
  public static OrderedTasks sharedCpuStage() {
    return stageOf(CPU, CORES);
  }

  private static OrderedTasks stageOf(Executor cpu, int cores) {
    return new OrderedTasks(cpu, Math.min(64, 4 * cores));
  }

  public OrderedTasks ioStage(int limit) {
    return new OrderedTasks(io, limit);
  }

  /**
   * Returns this environment with CPU work run on the calling thread, for work so small that
   * handing it to the pool would cost more.
   */
  public Environment onThisThread() {
    return new Environment(
        settings, disk, maps, buckets, workers, clock, random, Runnable::run, io, cores, events);
  }

  public Environment with(Settings other) {
    return new Environment(
        other, disk, maps, buckets, workers, clock, random, cpu, io, cores, events);
  }

  public Environment with(StoreEvent.Listener other) {
    return new Environment(
        settings, disk, maps, buckets, workers, clock, random, cpu, io, cores, other);
  }

  public Environment with(Disk other) {
    return new Environment(
        settings, other, maps, buckets, workers, clock, random, cpu, io, cores, events);
  }
}
