package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.internal.catalog.log.ReplayTarget;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads a replica's snapshot and log, as far as they are whole. It can be called again, to follow
 * an owner that is still at work, and it goes on from its target's bookmark. For one thread.
 */
final class ReplicaReplay {
  private static final int PARTS_IN_FLIGHT = 4;
  private static final int ENTRIES_IN_FLIGHT = 16;

  /** An entry, or else what is wrong with it. */
  private record Read(@Nullable LogEntry entry, @Nullable String damage) {}

  private final ReplicaBucket bucket;
  private final ReplayTarget target;
  private final Environment env;
  private @Nullable ReplayPoint point;
  // The point is known to be on this log.
  private ReplicaHead.@Nullable Log followed;
  // The point's next entry, plus the fences that have been passed since.
  private long nextEntry;
  private long endEntry;
  private long newestFence;
  private @Nullable String damage;

  ReplicaReplay(ReplicaBucket bucket, ReplayTarget target, Environment env) throws IOException {
    this.bucket = bucket;
    this.target = target;
    this.env = env;
    byte[] bookmark = target.bookmark();
    if (bookmark != null) {
      point = ReplayPoint.decode(bookmark);
      nextEntry = point.nextEntry();
    }
  }

  /**
   * Replays up to the log's present end, or to its first damaged entry. Throws if the snapshot is
   * damaged.
   */
  void follow(ReplicaHead.Log log, Phases phases) throws IOException {
    if (!agreesWith(log)) {
      load(log, phases);
    } else if (followed == null && !isOn(log)) {
      reportDropped(log);
      load(log, phases);
    }
    followed = null;
    damage = null;
    nextEntry = Math.max(nextEntry, log.firstEntry());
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
    followed = log;
  }

  /**
   * Replays a few new entries without listing the log, which is cheap enough to do several times a
   * second. Returns false if that was not enough, or if the head has changed. The log must then be
   * followed.
   */
  boolean tail(ReplicaHead.Log log) throws IOException {
    for (int i = 0; i < ENTRIES_IN_FLIGHT && damage == null && log.equals(followed); i++) {
      if (!bucket.hasEntry(nextEntry)) {
        return true;
      }
      take(read(nextEntry));
    }
    followed = null;
    return false;
  }

  /**
   * Whether the point can be on a log, by what its head says. An entry below the log's first proves
   * nothing: a former owner may have written it after the true one was trimmed.
   */
  private boolean agreesWith(ReplicaHead.Log log) {
    ReplicaState start = log.snapshot().state();
    return point != null
        && (point.nextEntry() > log.firstEntry()
            ? state().sequence() >= start.sequence()
            : state().position().equals(start.position()));
  }

  /**
   * Whether the entry that led to the point is still the log's. It is not in a bucket that was
   * restored from a copy. One that is merely damaged counts, since the point may be all that is
   * left of an acknowledged write.
   */
  private boolean isOn(ReplicaHead.Log log) throws IOException {
    long next = Objects.requireNonNull(point).nextEntry();
    // A restored bucket may also lack the fences after that entry, so they are read again.
    nextEntry = Math.max(next, log.firstEntry());
    if (next <= log.firstEntry()) {
      return true;
    }
    return switch (read(next - 1).entry()) {
      case null -> bucket.list().endOf(log) >= next;
      case LogEntry.Step step -> step.to().position().equals(state().position());
      case LogEntry.Fence _ -> false;
    };
  }

  /** Says that the point is given up, unless the owner may just have trimmed its entry. */
  private void reportDropped(ReplicaHead.Log log) throws IOException {
    if (log.equals(bucket.readHead().head().log())) {
      env.events()
          .report(
              StoreEvent.Kind.DAMAGE_FOUND,
              "the replica at %s no longer has the state of %s, which was followed; was its bucket restored from a copy?"
                  .formatted(bucket.url(), Instant.ofEpochMilli(state().millis())));
    }
  }

  private void load(ReplicaHead.Log log, Phases phases) throws IOException {
    ReplicaHead.Snapshot snapshot = log.snapshot();
    point = null;
    target.reset();
    phases.begin("snapshot", snapshot.parts());
    try (OrderedTasks reading = env.ioStage(PARTS_IN_FLIGHT)) {
      for (int part = 0; part < snapshot.parts(); part++) {
        int wanted = part;
        reading.submit(
            () -> bucket.readPart(snapshot.id(), wanted), changes -> target.apply(changes, null));
        phases.advance(1);
      }
      reading.drain();
    }
    reach(new ReplayPoint(snapshot.state(), log.firstEntry()), new Changes());
  }

  private void reach(ReplayPoint next, Changes changes) throws IOException {
    target.apply(changes, next.encode());
    point = next;
    nextEntry = next.nextEntry();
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
      case LogEntry.Fence fence -> {
        newestFence = Math.max(newestFence, fence.generation());
        nextEntry++;
      }
      case LogEntry.Step step when step.from().equals(state().position()) ->
          reach(new ReplayPoint(step.to(), nextEntry + 1), step.changes());
      case LogEntry.Step _ ->
          damage =
              bucket.url().describe(LogListing.keyOfEntry(nextEntry))
                  + " does not follow from the entry before it";
    }
  }

  /** Returns the last whole state. */
  ReplicaState state() {
    return Objects.requireNonNull(point).state();
  }

  /** Returns the number after the last entry that {@link #follow} saw, even if it stopped short. */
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
