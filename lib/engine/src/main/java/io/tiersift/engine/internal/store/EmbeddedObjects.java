package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.attempting;
import static io.tiersift.engine.internal.env.Failures.translating;

import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.IntegrityOperations;
import io.tiersift.api.engine.LatestBackup;
import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.engine.ObjectOperations;
import io.tiersift.api.engine.PinnedObject;
import io.tiersift.api.engine.Precondition;
import io.tiersift.api.engine.Removal;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.domain.ChunkSource;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.chunks.domain.OtherCopies;
import io.tiersift.engine.internal.objects.read.HeldObject;
import io.tiersift.engine.internal.objects.read.LaneWalk;
import io.tiersift.engine.internal.objects.read.RangeReader;
import io.tiersift.engine.internal.objects.write.GroupCommit;
import io.tiersift.engine.internal.objects.write.IncomingStream;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.format.Lane;
import io.tiersift.format.wire.Outline;
import io.tiersift.io.task.BufferPool;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Carries out the calls on objects. New bytes go to an {@link IncomingStream}, and reads to a
 * {@link RangeReader}.
 */
final class EmbeddedObjects implements ObjectOperations {
  private final Namespace namespace;
  private final Tiers tiers;
  private final Catalog catalog;
  private final SourceNotes sources;
  private final BufferPool ingestBuffers;
  private @Nullable GroupCommit group;

  EmbeddedObjects(
      Namespace namespace,
      Tiers tiers,
      Catalog catalog,
      SourceNotes sources,
      BufferPool ingestBuffers) {
    this.namespace = namespace;
    this.tiers = tiers;
    this.catalog = catalog;
    this.sources = sources;
    this.ingestBuffers = ingestBuffers;
  }

  @Override
  public IncomingObject openIncoming(String subject) throws StoreException {
    return translating(
        "store " + subject,
        () -> {
          DomainWriter active = tiers.domain(Store.ACTIVE_TIER).writer();
          return new IncomingStream(subject, active, catalog, groupOf(active), ingestBuffers);
        });
  }

  private synchronized GroupCommit groupOf(DomainWriter active) {
    if (group == null) {
      group = new GroupCommit(active, namespace, ingestBuffers);
    }
    return group;
  }

  @Override
  public void requireWritable(ObjectId object) throws StoreException {
    Names.requireWritable(object);
    attempting(
        "store " + object,
        () -> {
          catalog.reserve().admitData(0);
          namespace.requireChangeable(object);
          catalog.replica().admitChange();
        });
  }

  @Override
  public Optional<ObjectMetadata> find(ObjectId object) throws StoreException {
    return translating(
        "look up " + object,
        () -> Optional.ofNullable(namespace.find(object)).map(ObjectRecord::metadata));
  }

  @Override
  public ObjectInfo stat(ObjectId object) throws StoreException {
    return translating("look up " + object, () -> namespace.get(object).info());
  }

  @Override
  public List<ObjectMetadata> listWithAttributes(String prefix, String after, int limit)
      throws StoreException {
    return translating(
        "list objects",
        () -> namespace.list(prefix, after, limit).stream().map(ObjectRecord::metadata).toList());
  }

  @Override
  public ObjectReader read(ObjectId object, long offset, long length) throws StoreException {
    HeldObject held = hold(object);
    long size = held.object().root().length();
    if (offset < 0 || length < 0 || offset > size) {
      held.close();
      throw new StoreException(
          StoreException.Kind.INVALID,
          "cannot read %d bytes at %d of %s, which has %d".formatted(length, offset, object, size));
    }
    return new RangeReader(
        held, offset, Math.min(length, size - offset), otherCopiesFor(held), held::close);
  }

  @Override
  public PinnedObject pin(ObjectId object) throws StoreException {
    HeldObject held = hold(object);
    return new PinnedObject() {
      @Override
      public ObjectMetadata metadata() {
        return held.object().metadata();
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
  public Outline outline(ObjectId object, Lane lane, long offset, int limit) throws StoreException {
    try (HeldObject held = hold(object)) {
      if (offset < 0 || offset >= held.object().root().length()) {
        throw new StoreException(
            StoreException.Kind.CONFLICT,
            "%s has no byte at %d; it may have been replaced".formatted(object, offset));
      }
      return translating(
          "read " + object,
          () -> LaneWalk.run(held, lane, offset, Math.min(limit, Outline.MAX_BYTES)));
    }
  }

  private HeldObject hold(ObjectId object) throws StoreException {
    return translating("read " + object, () -> HeldObject.open(object, namespace, tiers));
  }

  private ChunkSource otherCopiesFor(HeldObject held) {
    return new OtherCopies(
        tiers,
        held.domain().tier(),
        new EgressBudget(IntegrityOperations.DEFAULT_EGRESS_BUDGET_BYTES));
  }

  @Override
  public ObjectInfo copy(ObjectId from, ObjectId to) throws StoreException {
    return translating(
        "copy " + from,
        () -> {
          requireCopyable(from);
          return namespace.copy(from, to).info();
        });
  }

  @Override
  public ObjectMetadata copy(ObjectMetadata source, ObjectId to, WriteOptions options)
      throws StoreException {
    return translating(
        "copy " + source.info().name(),
        () -> {
          requireCopyable(source.id());
          return namespace.copy(source, to, options).metadata();
        });
  }

  /**
   * Throws if the disk is full or the source is known to be damaged. A copy shares every chunk of
   * its source, so it could not be read either.
   */
  private void requireCopyable(ObjectId source) throws IOException {
    catalog.reserve().admitData(0);
    if (tiers.hasKnownLoss(namespace.get(source).tier())) {
      try (HeldObject held = hold(source)) {
        if (!held.domain().newTreeCheck().isWhole(held.object().root())) {
          throw new StoreException(
              StoreException.Kind.DAMAGED,
              source
                  + " is damaged, so it was not copied; check mends what has another copy, and backing its data up again heals it");
        }
      }
    }
  }

  @Override
  public void setAttribute(ObjectId object, String attribute, @Nullable String value)
      throws StoreException {
    attempting("change " + object, () -> namespace.setAttribute(object, attribute, value));
  }

  @Override
  public void remove(List<ObjectId> objects) throws StoreException {
    attempting("remove objects", () -> namespace.remove(objects));
  }

  @Override
  public Removal removeEach(Map<ObjectId, Precondition> objects, boolean bypassesGovernance)
      throws StoreException {
    return translating("remove objects", () -> namespace.removeEach(objects, bypassesGovernance));
  }

  @Override
  public void requestTier(ObjectId object, String tier) throws StoreException {
    attempting("move " + object, () -> namespace.requestTier(object, tier));
  }

  @Override
  public Optional<LatestBackup> latestOf(String bucket, String source) throws StoreException {
    return translating("look up a source", () -> sources.of(bucket, source));
  }

  @Override
  public void noteLatest(String source, LatestBackup latest) throws StoreException {
    attempting("note a source", () -> sources.put(source, latest));
  }
}
