package io.tiersift.engine.internal.journal;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.JournalEntry;
import io.tiersift.engine.internal.catalog.Outbox;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Tells a unit's bucket what the catalog says of the unit. Each method takes the bucket, so that
 * its caller can count the traffic.
 */
public final class UnitJournal {
  // Bounds the requests of a recovery when a unit is moved to often and seldom cleaned.
  private static final int MAX_CHANGE_LINKS = 64;
  private static final int MAX_UNSETTLED_TOKENS = 64;

  private record Stored(Head head, String version) {}

  private final UnitRecord unit;
  private final Catalog catalog;
  private final Outbox outbox;
  private final StoreKeys keys;
  private final SealingKey unitKey;
  private final RegionSealer sealer;
  private final Environment env;

  public UnitJournal(UnitRecord unit, Catalog catalog, StoreKeys keys, Environment env)
      throws FormatException {
    this.unit = unit;
    this.catalog = catalog;
    this.keys = keys;
    unitKey = keys.keyOf(unit);
    sealer = new RegionSealer(unitKey);
    this.env = env;
    outbox = new Outbox(catalog, unit.name());
  }

  /** Returns the head, or throws if the bucket is out of reach or no longer this store's. */
  public synchronized Head requireOwned(ObjectStore bucket) throws IOException {
    return read(bucket).head();
  }

  /** Makes the head stand for the catalog as it is now. */
  public synchronized void publish(ObjectStore bucket) throws IOException {
    publish(bucket, MAX_CHANGE_LINKS);
  }

  /**
   * Publishes, as a snapshot unless the chain is one already. Returns the new chain: no journal
   * container that existed before the call and is not in it can ever be named again.
   */
  public synchronized List<Head.Link> publishCompacted(ObjectStore bucket) throws IOException {
    return publish(bucket, 0).chain();
  }

  /** Publishes a snapshot, which needs nothing of the chain before it. */
  public synchronized void publishAfresh(ObjectStore bucket) throws IOException {
    publish(bucket, -1);
  }

  /** Gives up a unit that has no containers, so that its place can take another. */
  public synchronized void release(ObjectStore bucket) throws IOException {
    Stored stored = read(bucket);
    bucket.replace(Head.KEY, Head.released(), stored.version());
    bucket.delete(stored.head().chain().stream().map(link -> link.id().key()).toList());
  }

  /** Whether the unit is read-only, or the bucket has answered that another store has taken it. */
  public synchronized boolean isForeign(ObjectStore bucket) throws IOException {
    return unit.readOnly() || readAnyones(bucket).head().ownerId() != keys.storeId();
  }

  /** Returns the head, whoever wrote it. */
  public synchronized Head current(ObjectStore bucket) throws IOException {
    return readAnyones(bucket).head();
  }

  public boolean isReadOnly() {
    return unit.readOnly();
  }

  /** Always replaces the head, which defeats any earlier attempt that is still on its way. */
  private Head publish(ObjectStore bucket, int maxChangeLinks) throws IOException {
    // The head may be all that still names what the catalog has lost.
    catalog.requireComplete();
    Stored stored = read(bucket);
    Head before = stored.head();
    JournalChain written = new JournalChain(bucket, sealer, env);
    List<Head.Link> chain = new ArrayList<>();
    int snapshotLinks;
    long told;
    try (Snapshot now = catalog.snapshot()) {
      told = now.forEachUntold(unit.name(), _ -> {});
      if (before.changeLinks() + (told < 0 ? 0 : 1) > maxChangeLinks
          || !isWhole(before.chain(), bucket)) {
        writeSnapshot(now, written);
        chain.addAll(written.finish());
        snapshotLinks = chain.size();
      } else {
        now.forEachUntold(unit.name(), written::add);
        chain.addAll(before.chain());
        chain.addAll(written.finish());
        snapshotLinks = before.snapshotLinks();
      }
    }
    catalog.requireComplete();
    Head after =
        new Head(
            unit.id(),
            unit.name(),
            before.ownerId(),
            env.random().nextLong(),
            chain,
            snapshotLinks);
    replace(bucket, stored, after);
    outbox.dropThrough(told);
    return after;
  }

  /** A head that builds on a lost link would promise what no recovery could keep. */
  private static boolean isWhole(List<Head.Link> chain, ObjectStore bucket) throws IOException {
    Set<ObjectStore.Entry> unseen = new HashSet<>();
    chain.forEach(link -> unseen.add(new ObjectStore.Entry(link.id().key(), link.sizeBytes())));
    if (!chain.isEmpty()) {
      bucket.list(ContainerKind.JOURNAL.prefix(), unseen::remove);
    }
    return unseen.isEmpty();
  }

  private void writeSnapshot(Snapshot now, JournalChain out) throws IOException {
    for (JournalEntry lock : now.locks()) {
      out.add(lock);
    }
    for (ContainerRecord container : now.containers(unit.name(), 0)) {
      out.add(new JournalEntry.ContainerPut(container));
    }
    now.forEachObjectIn(
        unit.name(),
        object -> out.add(new JournalEntry.ObjectPut(object.name(), object.content())));
  }

  /** Notes the new token first, since the write may land without this store hearing of it. */
  private void replace(ObjectStore bucket, Stored before, Head after) throws IOException {
    Set<Long> tokens = new LinkedHashSet<>(List.of(after.token(), before.head().token()));
    tokens.addAll(outbox.headTokens());
    outbox.setHeadTokens(tokens.stream().limit(MAX_UNSETTLED_TOKENS).toList());
    try {
      bucket.replace(Head.KEY, keys.seal(after, unitKey, env.random()), before.version());
    } catch (ObjectStoreException e) {
      if (e.reason() == ObjectStoreException.Reason.CONFLICT) {
        // Says who won, if it was another store.
        var _ = read(bucket);
      }
      throw e;
    }
    outbox.setHeadTokens(List.of(after.token()));
  }

  private Stored read(ObjectStore bucket) throws IOException {
    if (unit.readOnly()) {
      throw new StoreException(
          Kind.LOCKED,
          "unit "
              + unit.name()
              + " was recovered read-only; to change it, recover it into a new store without --read-only");
    }
    Stored stored = readAnyones(bucket);
    if (stored.head().ownerId() != keys.storeId()) {
      throw new StoreException(
          Kind.CONFLICT,
          "another store has taken over unit %s at %s by recover, so this one will not change it; use that store"
              .formatted(unit.name(), unit.url()));
    }
    if (!outbox.headTokens().contains(stored.head().token())) {
      throw new StoreException(
          Kind.CONFLICT,
          subject()
              + " is not the one that this store last wrote, so this store will not change the unit;"
              + " use the store that wrote it, which may be a newer copy of this one, or recover the unit");
    }
    return stored;
  }

  private Stored readAnyones(ObjectStore bucket) throws IOException {
    ObjectStore.Versioned stored = bucket.readVersioned(Head.KEY).orElse(null);
    if (stored == null) {
      throw new StoreException(
          Kind.UNAVAILABLE,
          subject() + " is missing; is this the right bucket, or is its volume mounted?");
    }
    try {
      if (!Head.isReleased(stored.content())) {
        return new Stored(Head.open(stored.content(), sealer, subject()), stored.version());
      }
    } catch (FormatException e) {
      if (e.reason() != FormatException.Reason.WRONG_KEY) {
        throw e;
      }
    }
    throw new StoreException(
        Kind.CONFLICT,
        "unit %s is no longer at %s: it was removed or replaced there"
            .formatted(unit.name(), unit.url()));
  }

  private String subject() {
    return "the head of unit " + unit.name() + " at " + unit.url();
  }
}
