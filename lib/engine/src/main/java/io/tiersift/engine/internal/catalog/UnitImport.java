package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.LeftBehind;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.retention.RetentionLock;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.format.journal.ObjectContent;
import io.tiersift.format.version.BucketSettings;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Gatherers;
import java.util.stream.Stream;

/**
 * Enters a recovered unit in the catalog, in pages. Until {@link #finish} the unit counts as partly
 * recovered, so it is neither read nor cleaned. Each step makes the catalog equal to the staged
 * unit, whatever it had before. So it goes on where a killed run has stopped, and follows an owner
 * that is still at work.
 */
public final class UnitImport {
  // Leaves room for a suffix within the longest key.
  private static final int MAX_STEM_CODE_POINTS = 230;

  private static final int MAX_WARNINGS = 1000;

  private final Catalog catalog;
  private final InstantSource clock;

  private final Buckets buckets;
  private final UnitRecord unit;
  private final Phases phases;
  private boolean hasConflicts;
  private long renamed;
  private long covered;
  private final Map<String, BucketRecord> bucketsBefore = new HashMap<>();

  private final List<String> warnings = new ArrayList<>();

  public UnitImport(Catalog catalog, InstantSource clock, UnitRecord unit, Phases phases) {
    this.catalog = catalog;
    this.clock = clock;
    this.unit = unit;
    this.phases = phases;

    buckets = new Buckets(catalog, clock);
  }

  /** Enters the unit as partly recovered. */
  public void begin() throws IOException {
    if (new JournalOutbox(catalog, unit.name()).isSnapshotDue()) {
      warnings.add(
          "an earlier run was broken off while it renamed objects whose names were taken; ls shows them, with .from- in their names");
    }
    catalog.change(
        transaction ->
            transaction.put(
                CatalogKeys.unit(unit.name()),
                unit.in(UnitRecord.State.PARTLY_RECOVERED).write(new ByteWriter())));
  }

  /**
   * Enters the containers, and the objects whose names are free. It changes nothing of any other
   * tier.
   */
  public void enter(StagedUnit staged) throws IOException {
    phases.begin("import", 0);
    dropWhatIsNotIn(staged);
    ContainerList listed = new ContainerList(catalog, unit.name());
    staged.forEachPageOfContainers(
        catalog.recordsPerPage(),
        page -> {
          List<ContainerRecord> missing = new ArrayList<>();
          for (ContainerRecord container : page) {
            if (listed.find(container.number()) == null) {
              missing.add(container);
            }
          }
          changePage(missing.size(), transaction -> listed.change(transaction, missing, List.of()));
        });

    staged.forEachPageOfObjects(
        unit.name(),
        catalog.recordsPerPage(),
        page -> changePage(page.size(), transaction -> enterFree(transaction, page)));
  }

  /**
   * Enters the entries that the journal has gained since the last call of {@link #enter}, or of
   * this. That is quick, so it can overtake an owner that is still at work.
   */
  public void enterChanges(List<JournalEntry> entries) throws IOException {
    Map<String, JournalEntry> ofObjects = new TreeMap<>();
    Map<Long, JournalEntry> ofContainers = new TreeMap<>();
    for (JournalEntry entry : entries) {
      switch (entry) {
        case JournalEntry.ObjectPut put -> ofObjects.put(put.name(), put);
        case JournalEntry.ObjectRemoved removed -> ofObjects.put(removed.name(), removed);
        case JournalEntry.ContainerPut put -> ofContainers.put(put.container().number(), put);
        case JournalEntry.ContainerRemoved removed -> ofContainers.put(removed.number(), removed);
        case JournalEntry.BucketPut _ -> {}
      }
    }
    phases.begin("import", 0);
    for (List<JournalEntry> page :
        Stream.concat(ofContainers.values().stream(), ofObjects.values().stream())
            .gather(Gatherers.windowFixed(catalog.recordsPerPage()))
            .toList()) {
      changePage(page.size(), transaction -> apply(transaction, page));
    }
    new DeleteList(catalog, unit.name()).clear();
  }

  /** Applies entries, no two of which are for the same object or container. */
  private void apply(Catalog.Transaction transaction, List<JournalEntry> entries)
      throws IOException {
    ContainerList listed = new ContainerList(catalog, unit.name());
    List<ObjectRecord> objects = new ArrayList<>();
    List<ContainerRecord> put = new ArrayList<>();
    List<ContainerRecord> gone = new ArrayList<>();
    for (JournalEntry entry : entries) {
      switch (entry) {
        case JournalEntry.ObjectPut(String name, ObjectContent content) ->
            objects.add(ObjectRecord.inUnit(name, content, unit.name()));
        case JournalEntry.ObjectRemoved(String name) -> {
          ObjectRecord known = transaction.objects().at(name);
          if (known != null && known.occupies(unit.name())) {
            new UnitErasure(catalog, unit.name()).drop(transaction, known);
          }
        }
        case JournalEntry.ContainerPut(ContainerRecord container) -> put.add(container);
        case JournalEntry.ContainerRemoved(long number) ->
            Optional.ofNullable(listed.find(number)).ifPresent(gone::add);
        case JournalEntry.BucketPut _ -> {}
      }
    }
    listed.change(transaction, put, gone);
    enterFree(transaction, objects);
  }

  private void dropWhatIsNotIn(StagedUnit staged) throws IOException {
    UnitErasure erasure = new UnitErasure(catalog, unit.name());
    erasure.changeEachObject(
        (transaction, object) -> {
          if (!object.tier().equals(unit.name()) || !staged.hasObject(object.entry())) {
            erasure.drop(transaction, object);
          }
        });
    ContainerList listed = new ContainerList(catalog, unit.name());
    listed
        .all()
        .forEachPage(
            _ -> 1,
            catalog.recordsPerPage(),
            page -> {
              List<ContainerRecord> gone = new ArrayList<>();
              for (ContainerRecord container : page) {
                if (!staged.hasContainer(container)) {
                  gone.add(container);
                }
              }
              changePage(gone.size(), transaction -> listed.change(transaction, List.of(), gone));
            });
    // Those are the owner's to delete, and one that has only got a new table is about to be listed
    // again.
    new DeleteList(catalog, unit.name()).clear();
  }

  private void changePage(int records, IoConsumer<Catalog.Transaction> change) throws IOException {
    if (records > 0) {
      catalog.reserve().admitData(0);
      catalog.change(
          transaction -> {
            transaction.skipJournalOf(unit.name());
            change.accept(transaction);
          });
    }
    phases.advance(records);
  }

  private void enterFree(Catalog.Transaction transaction, List<ObjectRecord> page)
      throws IOException {
    for (String bucket : page.stream().map(object -> object.id().bucket()).distinct().toList()) {
      // Such a bucket is emptied without a look at its objects.
      Buckets.requireFinished(bucket, buckets.findOrPlain(bucket));
      buckets.ensure(transaction, bucket);
    }
    VersionMerge merge = mergeIn(transaction);
    for (ObjectRecord found : page) {
      if (merge.fits(found)) {
        transaction.objects().put(found);
      } else {
        hasConflicts = true;
        withdraw(transaction.objects(), found);
      }
    }
  }

  private VersionMerge mergeIn(Catalog.Transaction transaction) {
    return new VersionMerge(transaction.objects(), new UnitList(catalog), unit, clock);
  }

  /** Removes what this recovery has entered in a record's place before. */
  private void withdraw(ObjectEdits edits, ObjectRecord found) throws IOException {
    ObjectRecord earlier = edits.at(found.entry());
    if (earlier != null && earlier.tier().equals(unit.name())) {
      edits.remove(earlier);
    }
  }

  /**
   * Makes the unit whole, once it has been taken over. Where an object's name is already taken,
   * both objects are kept and one is renamed. Returns a warning for each such name, up to a
   * thousand.
   */
  public List<String> finish(StagedUnit staged, long headToken) throws IOException {
    // First, so that no write meets versions in a bucket that knows nothing of them.
    catalog.change(
        transaction -> {
          for (Map.Entry<String, BucketSettings> bucket : staged.buckets().entrySet()) {
            bucketsBefore.put(bucket.getKey(), buckets.findOrPlain(bucket.getKey()));
            buckets.join(transaction, bucket.getKey(), bucket.getValue());
            if (bucket.getValue().isUnfinishedClone()) {
              warnings.add(
                  "bucket "
                      + bucket.getKey()
                      + " was a clone that had not been finished, so it lacks objects");
            }
          }
        });
    // A name that has only old versions may have been written since they were entered.
    if (hasConflicts || staged.hasOldVersions()) {
      staged.forEachPageOfObjects(
          unit.name(),
          catalog.recordsPerPage(),
          page ->
              changePage(
                  page.size(),
                  transaction -> {
                    for (ObjectRecord found : page) {
                      enterContested(transaction, found, staged);
                    }
                  }));
    }
    staged.forEachPageOfOldVersions(
        unit.name(),
        catalog.recordsPerPage(),
        page -> changePage(page.size(), transaction -> coverBare(transaction, page)));
    catalog.change(transaction -> new UnitList(catalog).add(transaction, unit, headToken));
    if (covered > 0) {
      warnings.add(LeftBehind.onlyOldVersions(covered));
    }
    if (renamed > MAX_WARNINGS) {
      warnings.add(
          "%d names in all were taken already; ls shows the renamed objects, with .from- in their names"
              .formatted(renamed));
    }
    return warnings;
  }

  private void coverBare(Catalog.Transaction transaction, List<ObjectRecord> oldVersions)
      throws IOException {
    VersionMerge merge = mergeIn(transaction);
    for (ObjectId id : oldVersions.stream().map(ObjectRecord::id).distinct().toList()) {
      covered += merge.coverIfBare(id) ? 1 : 0;
    }
  }

  private void enterContested(
      Catalog.Transaction transaction, ObjectRecord found, StagedUnit staged) throws IOException {
    ObjectEdits edits = transaction.objects();
    VersionMerge merge = mergeIn(transaction);
    if (merge.fits(found)) {
      edits.put(found);
      return;
    }
    // The journal gets what is changed here with its next snapshot.
    JournalOutbox.requestSnapshot(transaction, unit.name());
    withdraw(edits, found);
    if (merge.reconcile(found)) {
      return;
    }
    ObjectRecord loser = found;
    ObjectRecord rival = found.version().isCurrent() ? edits.at(found.entry()) : null;
    if (rival != null && takesName(transaction, found, rival, staged)) {
      edits.remove(rival);
      boolean fits = merge.fits(found);
      edits.put(fits ? found : rival);
      loser = fits ? rival : found;
    }
    String aside = conflictName(edits, loser, staged);
    edits.put(
        new ObjectRecord(ObjectId.ofValidName(aside), loser.reinstated().content(), loser.tier())
            .wanting(loser.wantedTier()));
    renamed++;
    if (renamed <= MAX_WARNINGS) {
      warnings.add(
          "two objects were named %s; the one in %s is now %s"
              .formatted(found.name(), loser.tier(), aside));
    }
  }

  /** Whether the unit's object is the newer or was locked, and the store's may give way to it. */
  private boolean takesName(
      Catalog.Transaction transaction, ObjectRecord found, ObjectRecord rival, StagedUnit staged)
      throws IOException {
    BucketSettings inUnit =
        staged.buckets().getOrDefault(found.id().bucket(), BucketSettings.PLAIN);
    boolean wasLocked =
        new RetentionLock(inUnit.retentionLock())
            .lockedUntil(found.modified(), clock.instant())
            .isPresent();
    if (!wasLocked && !found.modified().isAfter(rival.modified())) {
      return false;
    }
    // The locks that have come with the unit were never the rival's.
    BucketRecord own = bucketsBefore.get(found.id().bucket());
    LockRules locks =
        new LockRules(
            catalog, own != null ? own : buckets.findOrPlain(found.id().bucket()), clock.instant());
    try {
      locks.requireRemovable(rival, transaction.objects().stackOf(rival.id()), false);
      return true;
    } catch (StoreException refusal) {
      return false;
    }
  }

  private String conflictName(ObjectEdits edits, ObjectRecord object, StagedUnit staged)
      throws IOException {
    String name = object.name();
    int kept = Math.min(MAX_STEM_CODE_POINTS, name.codePointCount(0, name.length()));
    String stem = name.substring(0, name.offsetByCodePoints(0, kept)) + ".from-" + object.tier();
    for (int number = 1; ; number++) {
      String candidate = number == 1 ? stem : stem + "-" + number;
      if (edits.stackOf(ObjectId.ofValidName(candidate)).newest() == null
          && !staged.hasObject(candidate)) {
        return candidate;
      }
    }
  }
}
