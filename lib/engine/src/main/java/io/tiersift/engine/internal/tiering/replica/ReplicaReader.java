package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.log.ReplayTarget;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.tiering.journal.StoreKeys;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Replays a replica that its owner may be writing and trimming, and changes nothing in it. */
public final class ReplicaReader {
  static final int MAX_ATTEMPTS = 8;

  /**
   * The state that a replay has reached.
   *
   * @param damage what kept the replay from a later state, or null if there is none
   */
  public record Outcome(ReplicaState state, @Nullable String damage) {
    /** Returns what a store in this state has lost, or null if it has all that the replica had. */
    public @Nullable String loss() {
      return damage == null
          ? null
          : "The replica's log is damaged (%s), so the recovery stopped at the last whole state, of %s"
              .formatted(damage, Instant.ofEpochMilli(state.millis()));
    }
  }

  private final ReplicaBucket bucket;
  private final ReplicaReplay replay;

  /** Prepares a replay for the store with these keys. */
  public ReplicaReader(
      UnitUrl url, ObjectStore objects, StoreKeys keys, ReplayTarget target, Environment env)
      throws IOException {
    bucket = new ReplicaBucket(url, objects, keys, env.random());
    replay = new ReplicaReplay(bucket, target, env);
  }

  ReplicaBucket bucket() {
    return bucket;
  }

  ReplicaReplay replay() {
    return replay;
  }

  /** Replays up to the log's present end. With nothing new, a second call costs two requests. */
  public Outcome read(Phases phases) throws IOException {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      ReplicaHead head = bucket.readHead().head();
      if (replay.tail(logOf(head)) || replayUnlessTrimmed(head, phases)) {
        return outcome();
      }
    }
    throw keepsChanging();
  }

  /**
   * Replays a head's log. Returns false if something is missing and the head has a newer snapshot
   * by now, since the owner has then only deleted it.
   */
  boolean replayUnlessTrimmed(ReplicaHead head, Phases phases) throws IOException {
    ReplicaHead.Log log = logOf(head);
    try {
      replay.follow(log, phases);
      return replay.damage() == null || isCurrent(log);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      if (!isCurrent(log)) {
        return false;
      }
      throw new StoreException(
          StoreException.Kind.DAMAGED,
          "the replica's snapshot is damaged: %s; restore that from a copy of the bucket, or run check in the store that owns the replica"
              .formatted(e.getMessage()),
          e);
    }
  }

  private boolean isCurrent(ReplicaHead.Log log) throws IOException {
    return logOf(bucket.readHead().head()).snapshot().equals(log.snapshot());
  }

  ReplicaHead.Log logOf(ReplicaHead head) throws StoreException {
    if (head.log() == null) {
      throw Takeover.unfinished(bucket.url());
    }
    return head.log();
  }

  Outcome outcome() {
    return new Outcome(replay.state(), replay.damage());
  }

  StoreException keepsChanging() {
    return new StoreException(
        StoreException.Kind.BUSY,
        "the replica at %s keeps changing; stop the store that owns it, and try again"
            .formatted(bucket.url()));
  }
}
