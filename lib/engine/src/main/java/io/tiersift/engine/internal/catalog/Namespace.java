package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.engine.Precondition;
import io.tiersift.api.engine.Removal;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.format.journal.ObjectContent;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The names of all objects, across tiers. Each change is atomic and durable. */
public final class Namespace {
  private final Catalog catalog;
  private final InstantSource clock;
  private final Buckets buckets;
  private final UnitList units;

  /** A tree of the active tier that is to get a name. */
  public record Arrival(ObjectId object, Reference root, WriteOptions options) {}

  public Namespace(Catalog catalog, InstantSource clock) {
    this.catalog = catalog;
    this.clock = clock;
    buckets = new Buckets(catalog, clock);
    units = new UnitList(catalog);
  }

  public @Nullable ObjectRecord find(ObjectId id) throws IOException {
    String name = id.name();
    ByteReader value = id.version() == null ? catalog.get(CatalogKeys.object(name)) : null;
    return value == null ? null : ObjectRecord.read(name, value);
  }

  public ObjectRecord get(ObjectId id) throws IOException {
    Names.requireObjectName(id.name());
    ObjectRecord object = find(id);
    if (object == null) {
      throw new StoreException(
          StoreException.Kind.NOT_FOUND, "there is no object named " + id + "; ls lists them");
    }
    return object;
  }

  public boolean isCurrent(ObjectRecord object) throws IOException {
    return object.equals(find(object.id()));
  }

  public List<ObjectRecord> list(String prefix, String after, int limit) throws IOException {
    try (CatalogSnapshot now = catalog.snapshot()) {
      return now.objects(prefix, after, limit);
    }
  }

  /**
   * Selects objects by name. A name that ends in a slash is a prefix, and with {@code anyPrefix} so
   * is one that no object has. Throws for one that matches nothing.
   */
  public ObjectSelection select(List<String> names, boolean anyPrefix) throws IOException {
    List<ObjectSelection.Term> terms = new ArrayList<>();
    for (String name : names) {
      boolean isPrefix =
          name.endsWith("/")
              || (anyPrefix && !name.isEmpty() && catalog.get(CatalogKeys.object(name)) == null);
      if (!isPrefix) {
        var _ = get(ObjectId.parse(name));
      } else if (list(name, "", 1).isEmpty()) {
        throw new StoreException(
            StoreException.Kind.NOT_FOUND,
            "there is no object named " + name + ", or starting so; ls lists them");
      }
      terms.add(new ObjectSelection.Term(name, isPrefix));
    }
    return new ObjectSelection(catalog, terms);
  }

  /** Throws if an object has this name, and may not be removed or overwritten now. */
  public void requireChangeable(ObjectId id) throws IOException {
    ObjectRecord object = find(id);
    if (object != null) {
      // A lost transaction may have set a retention lock.
      catalog.requireComplete(id + " was not removed or overwritten: ");
      requireNotInReadOnlyUnit(object);
      Optional<Instant> until = buckets.lockedUntil(object);
      if (until.isPresent()) {
        throw new StoreException(
            StoreException.Kind.LOCKED,
            id
                + " is under a retention lock, and cannot be removed or overwritten until "
                + until.get());
      }
    }
  }

  boolean mayChange(ObjectRecord object) throws IOException {
    return catalog.isComplete() && buckets.lockedUntil(object).isEmpty() && !isReadOnly(object);
  }

  private void requireNotInReadOnlyUnit(ObjectRecord object) throws IOException {
    if (isReadOnly(object)) {
      throw new StoreException(
          StoreException.Kind.LOCKED,
          "%s is in unit %s, which %s"
              .formatted(object.name(), object.tier(), units.whyNotWritable(object.tier())));
    }
  }

  private boolean isReadOnly(ObjectRecord object) throws IOException {
    return !object.tier().equals(Store.ACTIVE_TIER) && !units.isWritable(object.tier());
  }

  /** Gives a name to one tree, as {@link #putEach} does, and throws if that is refused. */
  public ObjectRecord put(Arrival arrival) throws IOException {
    return putEach(List.of(arrival)).getFirst().get();
  }

  /**
   * Gives names to trees, in one transaction. Their chunks must be durable and held until this
   * returns, and the names must differ. Returns a supplier for each, which gives its record or
   * throws the reason why it was refused.
   */
  public List<IoSupplier<ObjectRecord>> putEach(List<Arrival> arrivals) throws IOException {
    return catalog.transactForUser(
        transaction -> {
          List<IoSupplier<ObjectRecord>> outcomes = new ArrayList<>();
          for (Arrival arrival : arrivals) {
            try {
              ObjectRecord object =
                  create(
                      transaction,
                      arrival.object(),
                      arrival.root(),
                      Store.ACTIVE_TIER,
                      arrival.options());
              outcomes.add(() -> object);
            } catch (StoreException refusal) {
              outcomes.add(
                  () -> {
                    throw refusal;
                  });
            }
          }
          return outcomes;
        });
  }

  /**
   * Gives an object's tree a second name. It needs no hold: reading the source and naming the copy
   * are one transaction, so a clean sees at least one of the two names.
   */
  public ObjectRecord copy(ObjectId from, ObjectId to) throws IOException {
    Names.requireWritable(to);
    return catalog.transactForUser(
        transaction -> {
          ObjectRecord source = get(from);
          requireNotInReadOnlyUnit(source);
          return from.equals(to)
              ? source
              : create(
                  transaction,
                  to,
                  source.root(),
                  source.tier(),
                  new WriteOptions(
                      source.content().attributes(),
                      Precondition.none(),
                      true,
                      source.wantedTier()));
        });
  }

  /**
   * Copies an object, provided that its ETag and attributes are still those that the caller saw. It
   * may have changed tier since.
   */
  public ObjectRecord copy(ObjectMetadata expected, ObjectId to, WriteOptions options)
      throws IOException {
    Names.requireWritable(to);
    return catalog.transactForUser(
        transaction -> {
          ObjectRecord source = get(ObjectId.of(expected.info()));
          requireNotInReadOnlyUnit(source);
          if (!source.info().etag().equals(expected.info().etag())
              || !source.content().attributes().equals(expected.attributes())) {
            throw new StoreException(
                StoreException.Kind.CONFLICT, source.name() + " changed while it was being copied");
          }
          // A copy that names no tier follows its source, also to where that has yet to go.
          WriteOptions ofCopy =
              options.wantedTier() != null ? options : options.withWantedTier(source.wantedTier());
          return create(transaction, to, source.root(), source.tier(), ofCopy);
        });
  }

  public void setAttribute(ObjectId id, String attribute, @Nullable String value)
      throws IOException {
    catalog.changeForUser(
        transaction -> {
          ObjectRecord before = get(id);
          requireNotInReadOnlyUnit(before);
          Map<String, String> attributes = new HashMap<>(before.content().attributes());
          attributes.compute(attribute, (_, _) -> value);
          ObjectContent content =
              new ObjectContent(before.root(), before.content().modifiedMillis(), attributes);
          write(transaction, id.name(), before, before.withContent(content));
        });
  }

  /** Removes each object that exists, meets its precondition and may be removed. */
  public Removal removeEach(Map<ObjectId, Precondition> objects) throws IOException {
    return catalog.transactForUser(
        transaction -> {
          List<ObjectId> removed = new ArrayList<>();
          Map<ObjectId, StoreException> refused = new HashMap<>();
          for (Map.Entry<ObjectId, Precondition> wanted : objects.entrySet()) {
            ObjectId id = wanted.getKey();
            ObjectRecord object = find(id);
            try {
              if (object != null) {
                require(wanted.getValue(), id, object);
                requireChangeable(id);
                write(transaction, id.name(), object, null);
                removed.add(id);
              }
            } catch (StoreException refusal) {
              refused.put(id, refusal);
            }
          }
          return new Removal(removed, refused);
        });
  }

  private static void require(
      Precondition precondition, ObjectId id, @Nullable ObjectRecord current)
      throws StoreException {
    if (!precondition.holdsFor(current == null ? null : current.info())) {
      throw new StoreException(
          StoreException.Kind.CONDITION_FAILED, id + " is not as the request's condition demands");
    }
  }

  public void remove(Collection<ObjectId> objects) throws IOException {
    catalog.changeForUser(
        transaction -> {
          for (ObjectId id : new LinkedHashSet<>(objects)) {
            requireChangeable(id);
            write(transaction, id.name(), get(id), null);
          }
        });
  }

  /**
   * Applies a change to each object whose record still equals the expected one, and returns the new
   * records.
   */
  public List<ObjectRecord> replaceUnchanged(
      List<ObjectRecord> expected, UnaryOperator<ObjectRecord> change) throws IOException {
    return catalog.transactForUser(
        transaction -> {
          List<ObjectRecord> replaced = new ArrayList<>();
          for (ObjectRecord object : new LinkedHashSet<>(expected)) {
            if (isCurrent(object)) {
              replaced.add(change.apply(object));
              write(transaction, object.name(), object, replaced.getLast());
            }
          }
          return replaced;
        });
  }

  /**
   * Names a tree, in place of any object that has the name. A refusal leaves the transaction as it
   * was.
   */
  ObjectRecord create(
      Catalog.Transaction transaction,
      ObjectId id,
      Reference root,
      String tier,
      WriteOptions options)
      throws IOException {
    ObjectRecord before = find(id);
    require(options.precondition(), id, before);
    requireChangeable(id);
    if (options.wantedTier() != null && !options.wantedTier().equals(Store.ACTIVE_TIER)) {
      var _ = units.get(options.wantedTier());
    }
    if (options.createsBucket()) {
      buckets.ensure(transaction, id.bucket(), 0);
    } else {
      buckets.require(id.bucket());
    }
    ObjectRecord object =
        new ObjectRecord(id, new ObjectContent(root, clock.millis(), options.attributes()), tier)
            .wanting(options.wantedTier());
    write(transaction, id.name(), before, object);
    return object;
  }

  static void write(
      Catalog.Transaction transaction,
      String name,
      @Nullable ObjectRecord before,
      @Nullable ObjectRecord after) {
    transaction.requireFirstChangeOf(name);
    MoveQueue.follow(transaction, before, after);
    transaction.derived().objectChanged(name, before, after);
    if (before != null) {
      for (String tier : before.tiers()) {
        if (after == null || !after.occupies(tier)) {
          transaction.queueForJournal(tier, new JournalEntry.ObjectRemoved(name));
        }
        if (!hasRootIn(tier, after, before.root())) {
          transaction.release(tier, before.root());
        }
      }
    }
    if (after == null) {
      transaction.delete(CatalogKeys.object(name));
      return;
    }
    transaction.put(CatalogKeys.object(name), after.write(new ByteWriter()));
    for (String tier : after.tiers()) {
      if (before == null || !before.occupies(tier) || !before.content().equals(after.content())) {
        transaction.queueForJournal(tier, new JournalEntry.ObjectPut(name, after.content()));
      }
      if (!hasRootIn(tier, before, after.root())) {
        transaction.retain(tier, after.root());
      }
    }
  }

  private static boolean hasRootIn(String tier, @Nullable ObjectRecord object, Reference root) {
    return object != null && object.occupies(tier) && object.root().equals(root);
  }
}
