package io.tiersift.engine.internal.tier;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.CountingObjectStore;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Names;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.domain.ChunkWriter;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.HeldObject;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.engine.internal.task.Phases;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Moves objects into a unit by walking their trees, as section 6.1 of the cloud tier paper does.
 */
public final class FileMigration {
  // Objects are named in groups, so that small ones share containers and writes of the head.
  private static final int MAX_GROUP_OBJECTS = 1000;
  private static final int MAX_GROUP_CONTAINERS = 64;

  private final Namespace namespace;
  private final Tiers tiers;
  private final String unit;
  private final Tier target;
  private final UnitJournal journal;
  private final CountingObjectStore bucket;
  private final Phases phases;
  private final Map<String, ObjectInfo> moved = new LinkedHashMap<>();

  public FileMigration(Namespace namespace, Tiers tiers, String unit, Progress progress)
      throws IOException {
    Names.requireUnitName(unit);
    this.namespace = namespace;
    this.tiers = tiers;
    this.unit = unit;
    target = tiers.get(unit);
    journal = requireNonNull(target.journal());
    bucket = new CountingObjectStore(target.domain().store().home());
    phases = new Phases(progress);
  }

  public MoveReport run(List<String> names) throws IOException {
    Set<String> distinct = new LinkedHashSet<>(names);
    long totalBytes = 0;
    for (String name : distinct) {
      ObjectRecord object = namespace.get(name);
      totalBytes += object.tier().equals(unit) ? 0 : object.root().length();
    }
    target.moving().lock();
    try {
      journal.requireOwned(bucket);
      phases.begin("move", totalBytes);
      Iterator<String> rest = distinct.iterator();
      while (rest.hasNext()) {
        moveGroup(rest);
      }
    } finally {
      target.moving().unlock();
    }
    distinct.removeAll(moved.keySet());
    return new MoveReport(
        List.copyOf(moved.values()), List.copyOf(distinct), bucket.uploadedBytes());
  }

  private void moveGroup(Iterator<String> names) throws IOException {
    Domain domain = target.domain();
    long maxBytes = (long) MAX_GROUP_CONTAINERS * domain.env().settings().containerBytes();
    List<ObjectRecord> group = new ArrayList<>();
    try (ChunkWriter writer = new ChunkWriter(domain, domain.store().through(bucket))) {
      while (names.hasNext()
          && group.size() < MAX_GROUP_OBJECTS
          && writer.writtenBytes() < maxBytes) {
        upload(names.next(), writer).ifPresent(group::add);
      }
      writer.commit();
      rename(group);
    }
  }

  private Optional<ObjectRecord> upload(String name, ChunkWriter writer) throws IOException {
    try (HeldObject held = HeldObject.open(name, namespace, tiers::domain)) {
      if (!held.object().tier().equals(unit)) {
        new TreeCopy(held.domain(), target.domain(), held.object().root()).run(writer, phases);
      }
      return Optional.of(held.object());
    } catch (StoreException e) {
      if (e.kind() == StoreException.Kind.NOT_FOUND) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** The old tier lets go of an object only after the unit's head names it. */
  private void rename(List<ObjectRecord> uploaded) throws IOException {
    List<ObjectRecord> arriving =
        namespace.replaceUnchanged(
            uploaded,
            object ->
                new ObjectRecord(
                    object.name(),
                    object.content(),
                    object.tier(),
                    object.tier().equals(unit) ? null : unit));
    phases.advance(0);
    journal.publish(bucket);
    for (ObjectRecord object :
        namespace.replaceUnchanged(
            arriving, object -> new ObjectRecord(object.name(), object.content(), unit, null))) {
      moved.put(object.name(), object.info());
    }
  }
}
