package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads a replica's snapshot and log, as far as they are whole. It can be called again, to follow
 * an owner that is still at work. For one thread.
 */
final class ReplicaReplay {
  private static final int PARTS_IN_FLIGHT = 4;
  private static final int ENTRIES_IN_FLIGHT = 16;

  /** An entry, or else what is wrong with it. */
  private record Read(@Nullable LogEntry entry, @Nullable String damage) {}

  private final ReplicaBucket bucket;
  private final IoRunnable reset;
  private final IoConsumer<Changes> apply;
  private final Environment env;
  private @Nullable ReplicaState state;
  private long nextEntry;
  private long endEntry;
  private long newestFence;
  private @Nullable String damage;

  /** Prepares a replay, which calls {@code reset} before each snapshot that it applies. */
  ReplicaReplay(
      ReplicaBucket bucket, IoRunnable reset, IoConsumer<Changes> apply, Environment env) {
    this.bucket = bucket;
    this.reset = reset;
    this.apply = apply;
    this.env = env;
  }

  /**
   * Replays up to the log's present end, or to its first damaged entry. Throws if the snapshot is
   * damaged.
   */
  void follow(ReplicaHead.Log log, Phases phases) throws IOException {
    if (state == null
        || log.firstEntry() > nextEntry
        || log.snapshot().state().sequence() > state.sequence()) {
      load(log, phases);
    }
    damage = null;
    endEntry = Math.max(nextEntry, bucket.list().endOf(log));
    phases.begin("log", endEntry - nextEntry);
    try (OrderedTasks reading = env.ioStage(ENTRIES_IN_FLIGHT)) {
      for (long number = nextEntry; number < endEntry && damage == null; number++) {
        long wanted = number;
        reading.submit(() -> read(wanted), this::take);
        phases.advance(1);
      }
      reading.drain();
    }
  }

  private void load(ReplicaHead.Log log, Phases phases) throws IOException {
    ReplicaHead.Snapshot snapshot = log.snapshot();
    state = null;
    reset.run();
    phases.begin("snapshot", snapshot.parts());
    try (OrderedTasks reading = env.ioStage(PARTS_IN_FLIGHT)) {
      for (int part = 0; part < snapshot.parts(); part++) {
        int wanted = part;
        reading.submit(() -> bucket.readPart(snapshot.id(), wanted), apply);
        phases.advance(1);
      }
      reading.drain();
    }
    state = snapshot.state();
    nextEntry = log.firstEntry();
  }

  private Read read(long number) throws IOException {
    try {
      return new Read(bucket.readEntry(number), null);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return new Read(null, e.getMessage());
    }
  }

  private void take(Read read) throws IOException {
    if (damage != null) {
      return;
    }
    switch (read.entry()) {
      case null -> damage = String.valueOf(read.damage());
      case LogEntry.Fence fence -> newestFence = Math.max(newestFence, fence.generation());
      case LogEntry.Step step when step.from().equals(state().position()) -> {
        apply.accept(step.changes());
        state = step.to();
      }
      case LogEntry.Step _ ->
          damage =
              bucket.url().describe(LogListing.keyOfEntry(nextEntry))
                  + " does not follow from the entry before it";
    }
    nextEntry += damage == null ? 1 : 0;
  }

  /** Returns the last whole state. */
  ReplicaState state() {
    return Objects.requireNonNull(state);
  }

  /** Returns the number after the log's last entry, whether or not the replay got there. */
  long endEntry() {
    return endEntry;
  }

  /** Returns the highest generation of the fences that the replay has passed. */
  long newestFence() {
    return newestFence;
  }

  /** Returns what stopped the replay before the log's end, or null if nothing did. */
  @Nullable String damage() {
    return damage;
  }
}
