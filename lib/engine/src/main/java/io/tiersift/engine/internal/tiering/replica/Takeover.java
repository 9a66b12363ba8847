package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.log.DatabaseImport;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.tiering.journal.StoreKeys;
import io.tiersift.engine.internal.tiering.journal.StoredHead;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Replays a replica into a new store's database, and makes that store its owner. It first replays
 * what is there, so that a recovery which fails on the way leaves a working owner alone. Then it
 *
 * <ol>
 *   <li>swaps the head to a new generation, after which the former owner trims nothing more;
 *   <li>replays the rest, and creates a fence at the next number, which the former owner's next
 *       entry runs into;
 *   <li>replaces the head once more, which fails if a later takeover has begun meanwhile.
 * </ol>
 */
public final class Takeover {
  private static final int MAX_ATTEMPTS = 8;

  /**
   * The state that was recovered.
   *
   * @param damage what kept the replay from a later state, or null if there is none
   */
  public record Outcome(ReplicaState state, @Nullable String damage) {}

  /** What a replica's head tells whoever has the master key. */
  public record Found(long replicaId, SealingKey activeTier, String ownerName, boolean hasState) {}

  private final ReplicaBucket bucket;
  private final ReplicaReplay replay;
  private final Phases phases;

  /** Prepares a takeover by the store with these keys. */
  public Takeover(
      UnitUrl url,
      ObjectStore objects,
      StoreKeys keys,
      DatabaseImport database,
      Environment env,
      Phases phases) {
    this.phases = phases;
    bucket = new ReplicaBucket(url, objects, keys, env.random());
    replay = new ReplicaReplay(bucket, database::reset, database::apply, env);
  }

  /** Whether a bucket holds a replica, and not a unit or nothing. */
  public static boolean isReplica(ObjectStore objects) throws IOException {
    return objects
        .readVersioned(ReplicaHead.KEY)
        .filter(head -> Frame.REPLICA_HEAD.begins(head.content()))
        .isPresent();
  }

  /** Opens a replica's head with the master key. */
  public static Found find(UnitUrl url, ObjectStore objects, MasterKey master) throws IOException {
    String subject = ReplicaBucket.describeHead(url);
    byte[] stored =
        objects
            .readVersioned(ReplicaHead.KEY)
            .orElseThrow(() -> new StoreException(Kind.NOT_FOUND, "there is no replica at " + url))
            .content();
    try {
      SealingKey key = master.unwrap(ReplicaHead.wrappedKeyOf(stored, subject), subject);
      ReplicaHead head = ReplicaHead.open(stored, new RegionSealer(key), subject);
      return new Found(head.replicaId(), key, head.ownerName(), head.log() != null);
    } catch (FormatException e) {
      throw StoredHead.explain(e, "the replica at " + url);
    }
  }

  /** Replays the replica, and changes nothing in it. */
  public Outcome read() throws IOException {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      if (replayUnlessTrimmed(bucket.readHead().head())) {
        return outcome();
      }
    }
    throw keepsChanging();
  }

  public Outcome takeOver() throws IOException {
    ReplicaBucket.StoredHead own = swapHead();
    ReplicaHead.Log log = logOf(own.head());
    long generation = own.head().generation();
    do {
      replay.follow(log, phases);
      if (replay.newestFence() > generation) {
        throw overtaken(bucket.url());
      }
      phases.begin("fence", 0);
    } while (bucket.createEntry(replay.endEntry(), new LogEntry.Fence(generation)).isEmpty());
    phases.allowStop();
    ReplicaHead fenced = own.head().with(log.reaching(replay.endEntry() + 1, replay.state()));
    var _ = bucket.replaceHead(own, fenced).orElseThrow(() -> overtaken(bucket.url()));
    return outcome();
  }

  private ReplicaBucket.StoredHead swapHead() throws IOException {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      ReplicaBucket.StoredHead former = bucket.readHead();
      if (replayUnlessTrimmed(former.head())) {
        phases.begin("takeover", 0);
        Optional<ReplicaBucket.StoredHead> own =
            bucket.replaceHead(former, former.head().takenOverBy(bucket.storeId()));
        if (own.isPresent()) {
          return own.get();
        }
      }
    }
    throw keepsChanging();
  }

  /**
   * Replays a head's log. Returns false if something is missing and the head has a newer snapshot
   * by now, since the owner has then only deleted it.
   */
  private boolean replayUnlessTrimmed(ReplicaHead head) throws IOException {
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
          Kind.DAMAGED,
          "the replica's snapshot is damaged: %s; restore that from a copy of the bucket, or run check in the store that owns the replica"
              .formatted(e.getMessage()),
          e);
    }
  }

  private boolean isCurrent(ReplicaHead.Log log) throws IOException {
    return logOf(bucket.readHead().head()).snapshot().equals(log.snapshot());
  }

  private ReplicaHead.Log logOf(ReplicaHead head) throws StoreException {
    if (head.log() == null) {
      throw unfinished(bucket.url());
    }
    return head.log();
  }

  /** Returns the error for a replica that holds no whole state. */
  public static StoreException unfinished(UnitUrl url) {
    return new StoreException(
        Kind.NOT_FOUND,
        "the first copy to the replica at %s has not finished, so it holds no store to recover; recover each unit from its own URL instead"
            .formatted(url));
  }

  private Outcome outcome() {
    return new Outcome(replay.state(), replay.damage());
  }

  /** Returns the error of a recovery that has lost to a later one. */
  public static StoreException overtaken(UnitUrl url) {
    return new StoreException(
        Kind.CONFLICT, "another recovery has taken over the replica at " + url + " meanwhile");
  }

  private StoreException keepsChanging() {
    return new StoreException(
        Kind.BUSY,
        "the replica at %s keeps changing; stop the store that owns it, and try again"
            .formatted(bucket.url()));
  }
}
