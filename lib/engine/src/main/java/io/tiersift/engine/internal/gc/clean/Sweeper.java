package io.tiersift.engine.internal.gc.clean;

import io.tiersift.api.unit.Prices;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.catalog.DeleteList;
import io.tiersift.engine.internal.catalog.TableHolders;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.format.ContainerId;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.objectstore.CountingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Deletes containers and orphans for one clean, and counts the bytes that the clean frees, writes
 * and transfers.
 */
final class Sweeper {
  private final Domain domain;
  private final CleanTarget tier;
  private final CountingObjectStore home;
  private final boolean mayJoin;
  private final boolean compactsJournal;
  private final Prices prices;
  private final DeleteList deleteList;
  private long freedBytes;
  private ObjectStore.Deletion deletion = ObjectStore.Deletion.FREED;

  /**
   * Makes a sweeper. One that compacts the journal uploads all of it, however little has changed.
   */
  Sweeper(CleanTarget tier, boolean compactsJournal) {
    this.compactsJournal = compactsJournal;
    domain = tier.domain();
    this.tier = tier;
    deleteList = new DeleteList(domain.catalog(), domain.tier());
    prices = tier.url().dataPrices();
    int containerBytes = domain.env().settings().dataContainerBytes();
    mayJoin = tier.url().provider().minRunBytes(containerBytes) <= containerBytes;
    home = new CountingObjectStore(domain.store().home());
  }

  Prices prices() {
    return prices;
  }

  /** Returns a view of the domain's store whose traffic counts towards this clean. */
  ContainerStore countingStore() {
    return domain.store().through(home);
  }

  void requireOwned() throws IOException {
    tier.requireOwned(home);
  }

  /** Deletes containers that the catalog has dropped, once a unit's head has dropped them too. */
  void deleteUnlisted(List<ContainerRecord> containers) throws IOException {
    var _ = publish(false);
    delete(containers.stream().map(ContainerRecord::id).toList());
    freedBytes += containers.stream().mapToLong(domain.store()::storedBytes).sum();
  }

  /**
   * Deletes the files on the tier's {@link DeleteList}. It lists no files, so its cost follows what
   * has changed.
   */
  void sweepDeleteList() throws IOException {
    settleHolders();
    // Only maintenance unlists containers, so the head drops all that are on the list. A journal
    // container joins it once the head has dropped it.
    var _ = publish(false);
    for (List<DeleteList.Entry> page = deleteList.firstPage();
        !page.isEmpty();
        page = deleteList.firstPage()) {
      delete(page.stream().map(DeleteList.Entry::id).toList());
      freedBytes += page.stream().mapToLong(this::storedBytes).sum();
    }
  }

  /**
   * Puts the metadata containers that have lost their last table on the delete list. That also
   * makes all that is visible final.
   */
  private void settleHolders() throws IOException {
    if (domain.catalog().derivedRecords().areUsable()) {
      int containerBytes = domain.env().settings().containerBytes();
      new TableHolders(domain.catalog(), domain.tier())
          .settle(holder -> MetadataCompaction.isWorthCompacting(holder, containerBytes, false));
    }
    // A transaction that failed could still turn up after a restart, and list what looks like an
    // orphan.
    domain.catalog().settle();
  }

  private long storedBytes(DeleteList.Entry file) {
    ContainerStore store = domain.store();
    return (long) file.sizeBytes()
        * switch (file.id().kind()) {
          case DATA, TREE -> store.countedCopies(file.id().kind());
          case METADATA ->
              store.placement().counted(store.backendsForTable(!file.hasSoleTable())).size();
          case JOURNAL -> 1;
        };
  }

  private void delete(List<ContainerId> ids) throws IOException {
    domain.catalog().requireComplete();
    note(countingStore().delete(ids));
    deleteList.drop(ids);
  }

  /**
   * Brings a unit's head up to date, and returns the keys of the journal containers that it names.
   */
  private Set<String> publish(boolean compacts) throws IOException {
    long uploaded = home.uploadedBytes();
    Set<String> journal = compacts ? tier.publishCompacted(home) : tier.publish(home);
    countWritten(home.uploadedBytes() - uploaded);
    return journal;
  }

  /**
   * Lists all files, and deletes those that nothing names. Besides those on the delete list, they
   * are the remains of crashes, failures and late workers.
   */
  void sweepAllFiles() throws IOException {
    ObjectStore second = domain.store().secondBackend();
    domain.writer().uploads().forgetAbandoned();
    Orphans survey = Orphans.survey(domain.writer(), home);
    if (!survey.missing().isEmpty()) {
      noteMissing(Set.copyOf(survey.missing()));
      // If the catalog is older than the files, what looks like an orphan is that container's
      // successor.
      throw new StoreException(
          StoreException.Kind.DAMAGED,
          "container %s of %s is missing, so the clean stopped before its sweep; run check --repair"
              .formatted(survey.missing().getFirst(), domain.tier()));
    }
    List<ObjectStore.Entry> inHome = new ArrayList<>(survey.orphans());
    List<ObjectStore.Entry> inSecond = Orphans.survey(domain.writer(), second).orphans();
    settleHolders();
    domain.catalog().requireComplete();
    // Publishing comes after the listing, so it also proves that no other store wrote what was
    // listed.
    Set<String> journal = publish(compactsJournal);
    inHome.removeIf(entry -> journal.contains(entry.key()));
    if (mayJoin) {
      home.abandonJoins();
    }
    second.delete(keys(inSecond));
    note(home.delete(keys(inHome)));
    deleteList.clear();
    boolean secondCountsTowardsSize =
        !domain.store().placement().counted(List.of(second)).isEmpty();
    freedBytes += bytesOf(inHome) + (secondCountsTowardsSize ? bytesOf(inSecond) : 0);
  }

  private void noteMissing(Set<ContainerId> missing) throws IOException {
    for (ContainerRecord container :
        domain
            .containers()
            .all()
            .filter(
                listed ->
                    missing.contains(listed.id()) || missing.contains(listed.table().container()))
            .toList()) {
      if (missing.contains(container.id())) {
        domain
            .damage()
            .add(
                container,
                DamageRecord.ofHomeCopy(container, "container " + container.id() + " is missing"));
      }
      if (missing.contains(container.table().container())) {
        domain
            .damage()
            .add(
                container,
                DamageRecord.ofTable(
                    DamageRecord.TableState.BAD_COPY,
                    "container " + container.table().container() + " is missing"));
      }
    }
  }

  private static long bytesOf(List<ObjectStore.Entry> entries) {
    return entries.stream().mapToLong(ObjectStore.Entry::sizeBytes).sum();
  }

  private void note(ObjectStore.Deletion outcome) {
    deletion = deletion.orWorse(outcome);
  }

  List<String> warnings() {
    String bucket = "the bucket of " + domain.tier();
    return switch (deletion) {
      case FREED, UNKNOWN -> List.of();
      case SOFT_DELETED ->
          List.of(
              bucket
                  + " has soft delete on, so it stores what was deleted until that retention ends");
      case VERSIONS_KEPT ->
          List.of(
              bucket
                  + " is versioned, so it still stores what was deleted; add a lifecycle rule that expires noncurrent versions");
    };
  }

  void countWritten(long bytes) {
    freedBytes -= bytes;
  }

  long freedBytes() {
    return freedBytes;
  }

  long wanDownloadBytes() {
    return tier.isBilled() ? home.downloadedBytes() : 0;
  }

  long wanUploadBytes() {
    return tier.isBilled() ? home.uploadedBytes() : 0;
  }

  private static List<String> keys(List<ObjectStore.Entry> entries) {
    return entries.stream().map(ObjectStore.Entry::key).toList();
  }
}
