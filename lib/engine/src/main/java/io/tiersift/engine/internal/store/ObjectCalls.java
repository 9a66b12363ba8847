package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.task.Failures.attempting;
import static io.tiersift.engine.internal.task.Failures.translating;

import com.google.cloud.storage.Bucket;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Buckets;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.Documents;
import io.tiersift.engine.internal.catalog.Names;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.PartList;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.domain.ChunkSource;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.HeldObject;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.ingest.GroupCommit;
import io.tiersift.engine.internal.ingest.Ingest;
import io.tiersift.engine.internal.ingest.NamingWriter;
import io.tiersift.engine.internal.ingest.StreamIntake;
import io.tiersift.engine.internal.offer.OpenOffers;
import io.tiersift.engine.internal.read.LaneWalk;
import io.tiersift.engine.internal.read.RangeReader;
import io.tiersift.engine.internal.task.BufferPool;
import io.tiersift.engine.internal.tier.EgressBudget;
import io.tiersift.engine.internal.tier.OtherCopies;
import io.tiersift.engine.internal.tier.Tiers;
import io.tiersift.engine.server.Offers;
import io.tiersift.engine.server.Outline;
import io.tiersift.engine.server.ServedStore;
import io.tiersift.engine.server.Uploads;
import io.tiersift.format.Lane;
import io.tiersift.format.RegionSealer;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The calls of a store that concern single objects and buckets. {@link EmbeddedStore} adds those
 * that concern tiers.
 */
abstract class ObjectCalls implements ServedStore {
  final Namespace namespace;
  final Buckets buckets;
  final Tiers tiers;
  final OpenOffers offers;
  private final Catalog catalog;
  private final Documents documents;
  private final Uploads uploads;
  private final BufferPool ingestBuffers;
  private @Nullable GroupCommit group;

  ObjectCalls(StoreDirectory directory, Environment env) {
    catalog = directory.catalog();
    namespace = new Namespace(catalog, env.clock());
    buckets = new Buckets(catalog, env.clock());
    tiers = new Tiers(directory.path(), directory.keys(), catalog, env);
    documents =
        new Documents(catalog, new RegionSealer(directory.keys().activeTier()), env.random());
    uploads = new PartUploads(new PartList(catalog, env.clock()), tiers, env);
    ingestBuffers = Ingest.newBufferPool(env.settings());
    offers = new OpenOffers(() -> tiers.domain(ACTIVE_TIER), this::requireWritable);
  }

  @Override
  public ObjectWriter create(String name) throws StoreException {
    requireWritable(name);
    return new NamingWriter(name, intake(name));
  }

  @Override
  public Intake intake() throws StoreException {
    return intake("an object");
  }

  private Intake intake(String subject) throws StoreException {
    return translating(
        "store " + subject,
        () -> {
          Domain active = tiers.domain(ACTIVE_TIER);
          return new StreamIntake(subject, active, groupOf(active), ingestBuffers);
        });
  }

  private synchronized GroupCommit groupOf(Domain active) {
    if (group == null) {
      group = new GroupCommit(active, namespace, ingestBuffers);
    }
    return group;
  }

  @Override
  public void requireWritable(String name) throws StoreException {
    Names.requireObjectName(name);
    attempting(
        "store " + name,
        () -> {
          catalog.reserve().admit(0);
          namespace.requireChangeable(name);
        });
  }

  @Override
  public ObjectReader read(String name, long offset, long length) throws StoreException {
    HeldObject held = hold(name);
    long size = held.object().root().length();
    if (offset < 0 || length < 0 || offset > size) {
      held.close();
      throw new StoreException(
          StoreException.Kind.INVALID,
          "cannot read %d bytes at %d of %s, which has %d".formatted(length, offset, name, size));
    }
    return new RangeReader(
        held, offset, Math.min(length, size - offset), otherCopiesFor(held), held::close);
  }

  @Override
  public Pinned pin(String name) throws StoreException {
    HeldObject held = hold(name);
    return new Pinned() {
      @Override
      public Entry entry() {
        return held.object().entry();
      }

      @Override
      public ObjectReader read(long offset, long length) {
        Objects.checkFromIndexSize(offset, length, held.object().root().length());
        return new RangeReader(held, offset, length, otherCopiesFor(held), () -> {});
      }

      @Override
      public void close() {
        held.close();
      }
    };
  }

  @Override
  public Outline outline(String name, Lane lane, long offset, int limit) throws StoreException {
    try (HeldObject held = hold(name)) {
      if (offset < 0 || offset >= held.object().root().length()) {
        throw new StoreException(
            StoreException.Kind.CONFLICT,
            "%s has no byte at %d; it may have been replaced".formatted(name, offset));
      }
      return translating(
          "read " + name,
          () -> LaneWalk.run(held, lane, offset, Math.min(limit, MAX_OUTLINE_BYTES)));
    }
  }

  @Override
  public Optional<Latest> latestOf(String bucket, String source) throws StoreException {
    return translating(
        "look up a source", () -> new SourceNotes(documents, namespace).of(bucket, source));
  }

  @Override
  public void noteLatest(String source, Latest latest) throws StoreException {
    attempting("note a source", () -> new SourceNotes(documents, namespace).put(source, latest));
  }

  private ChunkSource otherCopiesFor(HeldObject held) {
    return new OtherCopies(
        tiers, held.domain().tier(), new EgressBudget(CheckOptions.DEFAULT_EGRESS_BUDGET_BYTES));
  }

  private HeldObject hold(String name) throws StoreException {
    return translating("read " + name, () -> HeldObject.open(name, namespace, tiers::domain));
  }

  @Override
  public ObjectInfo stat(String name) throws StoreException {
    return translating("look up " + name, () -> namespace.get(name).info());
  }

  @Override
  public Optional<Entry> find(String name) throws StoreException {
    return translating(
        "look up " + name,
        () -> Optional.ofNullable(namespace.find(name)).map(ObjectRecord::entry));
  }

  @Override
  public List<ObjectInfo> list(String prefix, String after, int limit) throws StoreException {
    return translating(
        "list objects",
        () -> namespace.list(prefix, after, limit).stream().map(ObjectRecord::info).toList());
  }

  @Override
  public ObjectInfo copy(String from, String to) throws StoreException {
    return translating(
        "copy " + from,
        () -> {
          catalog.reserve().admit(0);
          return namespace.copy(from, to).info();
        });
  }

  @Override
  public ObjectInfo copy(Entry source, String to, Naming naming) throws StoreException {
    return translating(
        "copy " + source.info().name(),
        () -> {
          catalog.reserve().admit(0);
          return namespace.copy(source, to, naming).info();
        });
  }

  @Override
  public void annotate(String name, UnaryOperator<Map<String, String>> change)
      throws StoreException {
    attempting("change " + name, () -> namespace.annotate(name, change));
  }

  @Override
  public void remove(List<String> names) throws StoreException {
    attempting("remove objects", () -> namespace.remove(names));
  }

  @Override
  public Map<String, StoreException> removeEach(Map<String, Predicate<ObjectInfo>> conditions)
      throws StoreException {
    return translating("remove objects", () -> namespace.removeEach(conditions));
  }

  @Override
  public Map<String, String> removeUnchanged(List<ObjectInfo> listed) throws StoreException {
    Map<String, Predicate<ObjectInfo>> conditions = new HashMap<>();
    listed.forEach(
        then ->
            conditions.put(
                then.name(),
                now -> now.etag().equals(then.etag()) && now.modified().equals(then.modified())));
    Map<String, String> reasons = new TreeMap<>();
    removeEach(conditions)
        .forEach(
            (name, why) ->
                reasons.put(
                    name,
                    why.kind() == StoreException.Kind.CONDITION_FAILED
                        ? name + " was written again meanwhile, and stays"
                        : String.valueOf(why.getMessage())));
    return reasons;
  }

  @Override
  public List<Bucket> buckets() throws StoreException {
    return translating("list buckets", buckets::all);
  }

  @Override
  public Optional<Bucket> bucket(String name) throws StoreException {
    return translating("look up bucket " + name, () -> buckets.describe(name));
  }

  @Override
  public Duration retentionLock(String bucket) throws StoreException {
    return translating("look up bucket " + bucket, () -> buckets.retentionLock(bucket));
  }

  @Override
  public void createBucket(String name) throws StoreException {
    attempting("create bucket " + name, () -> buckets.create(name));
  }

  @Override
  public void removeBucket(String name) throws StoreException {
    attempting("remove bucket " + name, () -> buckets.remove(name));
  }

  @Override
  public Uploads uploads() {
    return uploads;
  }

  @Override
  public Offers offers() {
    return offers;
  }

  @Override
  public void advanceEpoch() {
    offers.advanceEpoch();
  }

  @Override
  public long removals(String tier) throws StoreException {
    return translating("read the catalog", new RootLog(catalog, tier)::removals);
  }

  @Override
  public SortedMap<String, String> documents(String prefix) throws StoreException {
    return translating("read settings", () -> documents.under(prefix));
  }

  @Override
  public void putDocument(String key, @Nullable String text) throws StoreException {
    attempting("save a setting", () -> documents.put(key, text));
  }
}
