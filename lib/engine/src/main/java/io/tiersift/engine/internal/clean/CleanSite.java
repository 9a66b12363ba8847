package io.tiersift.engine.internal.clean;

import io.tiersift.cloud.CountingObjectStore;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.Prices;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.format.ContainerId;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The tier that a clean works on. All of the clean's deletions and traffic pass through here. */
final class CleanSite {
  private final Domain domain;
  private final @Nullable UnitJournal journal;
  private final CountingObjectStore home;
  private final boolean mayJoin;
  private final Prices prices;
  private long freedBytes;
  private ObjectStore.Deletion deletion = ObjectStore.Deletion.FREED;

  CleanSite(Tier tier) {
    domain = tier.domain();
    journal = tier.journal();
    prices = tier.url().dataPrices();
    int containerBytes = domain.env().settings().dataContainerBytes();
    mayJoin = tier.url().provider().minRunBytes(containerBytes) <= containerBytes;
    home = new CountingObjectStore(domain.store().home());
  }

  Domain domain() {
    return domain;
  }

  Prices prices() {
    return prices;
  }

  ContainerStore store() {
    return domain.store().through(home);
  }

  void requireOwned() throws IOException {
    if (journal != null) {
      journal.requireOwned(home);
    }
  }

  /** Deletes containers that the catalog has dropped, once a unit's head has dropped them too. */
  void deleteUnlisted(List<ContainerRecord> containers) throws IOException {
    if (journal != null) {
      long uploaded = home.uploadedBytes();
      journal.publish(home);
      countWritten(home.uploadedBytes() - uploaded);
    }
    note(store().delete(containers.stream().map(ContainerRecord::id).toList()));
    freedBytes += containers.stream().mapToLong(domain.store()::storedBytes).sum();
  }

  /** Deletes the files that nothing names: the remains of crashes, failures and late workers. */
  void sweep() throws IOException {
    ObjectStore second = domain.store().secondKeeper();
    domain.uploads().forgetAbandoned();
    Orphans survey = Orphans.survey(domain, home);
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
    List<ObjectStore.Entry> inSecond = Orphans.survey(domain, second).orphans();
    domain.catalog().settle();
    domain.catalog().requireComplete();
    if (journal != null) {
      // After the listing, this also proves that no other store wrote what was listed.
      long uploaded = home.uploadedBytes();
      Set<String> chain = new HashSet<>();
      journal.publishCompacted(home).forEach(link -> chain.add(link.id().key()));
      countWritten(home.uploadedBytes() - uploaded);
      inHome.removeIf(entry -> chain.contains(entry.key()));
      if (mayJoin) {
        home.abandonJoins();
      }
    }
    second.delete(keys(inSecond));
    note(home.delete(keys(inHome)));
    freedBytes += bytesOf(inHome) + (journal == null ? bytesOf(inSecond) : 0);
  }

  private void noteMissing(Set<ContainerId> missing) throws IOException {
    for (ContainerRecord container : domain.containers().all()) {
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
    return journal == null ? 0 : home.downloadedBytes();
  }

  long wanUploadBytes() {
    return journal == null ? 0 : home.uploadedBytes();
  }

  private static List<String> keys(List<ObjectStore.Entry> entries) {
    return entries.stream().map(ObjectStore.Entry::key).toList();
  }
}
