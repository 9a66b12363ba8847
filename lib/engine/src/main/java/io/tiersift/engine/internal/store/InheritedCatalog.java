package io.tiersift.engine.internal.store;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.ReplicaRecoveryReport;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.engine.Store;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ReplicaRecord;
import io.tiersift.engine.internal.catalog.ReplicaTable;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.tiering.journal.StoreKeys;
import io.tiersift.engine.internal.tiering.replica.Lag;
import io.tiersift.engine.internal.tiering.replica.ReplicaState;
import io.tiersift.engine.internal.tiering.replica.Takeover;
import java.io.Closeable;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** A catalog that was replayed from a replica, opened for the first time as a store's own. */
final class InheritedCatalog implements Closeable {
  private final StoreFile storeFile;
  private final Takeover.Found replica;
  private final Catalog catalog;

  /** Writes the store's file and opens the catalog, whose database must be finished. */
  InheritedCatalog(StoreFile storeFile, StoreKeys keys, Takeover.Found replica) throws IOException {
    this.storeFile = storeFile;
    this.replica = replica;
    storeFile.env().disk().syncDirectory(storeFile.directory());
    storeFile.write(keys);
    catalog = StoreDirectory.openCatalog(storeFile, storeFile.read(), storeFile.env());
  }

  Catalog catalog() {
    return catalog;
  }

  /** Notes that the store owns the replica, or reads it, and that the replica has this state. */
  void attach(ReplicaRecord.Role role, ReplicaState state) throws IOException {
    new ReplicaTable(catalog)
        .inherit(
            replica.replicaId(),
            new ReplicaSettings(
                replica.url().toString(), ReplicaSettings.Mode.ASYNC, 0, replica.ownerName()),
            role);
    new Lag(storeFile.directory(), catalog, storeFile.env()).startAt(state);
  }

  /** Describes the store. Each problem is a file that the replica did not have whole. */
  ReplicaRecoveryReport report(
      ReplicaState state, long downloadedBytes, Collection<String> problems) throws IOException {
    List<String> warnings = new ArrayList<>();
    catalog.loggedMap().loss().ifPresent(warnings::add);
    problems.forEach(problem -> warnings.add(problem + "; check names the affected objects"));
    List<UnitInfo> units = new UnitList(catalog).all().stream().map(UnitRecord::info).toList();
    Totals active = catalog.totalsOf(Store.ACTIVE_TIER);
    Totals all = active;
    for (UnitInfo unit : units) {
      all = all.plus(catalog.totalsOf(unit.name()));
    }
    return new ReplicaRecoveryReport(
        replica.url().toString(),
        requireNonNull(new ReplicaTable(catalog).find()).role() == ReplicaRecord.Role.READER,
        Instant.ofEpochMilli(state.millis()),
        all.get(Totals.Figure.OBJECTS),
        all.get(Totals.Figure.LOGICAL_BYTES),
        units,
        downloadedBytes,
        active.get(Totals.Figure.DATA_BYTES),
        catalog.isComplete(),
        List.copyOf(warnings));
  }

  @Override
  public void close() throws IOException {
    catalog.close();
  }
}
