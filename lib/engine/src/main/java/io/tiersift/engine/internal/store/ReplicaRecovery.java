package io.tiersift.engine.internal.store;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.ReplicaRecoveryReport;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerList;
import io.tiersift.engine.internal.catalog.ReplicaRecord;
import io.tiersift.engine.internal.catalog.ReplicaTable;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.catalog.log.DatabaseImport;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.tiering.journal.StoreKeys;
import io.tiersift.engine.internal.tiering.replica.Lag;
import io.tiersift.engine.internal.tiering.replica.Takeover;
import io.tiersift.engine.internal.tiering.tier.MetadataDownload;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.engine.internal.tiering.unit.UnitCreation;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.objectstore.CountingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.directory.DirectoryObjectStore;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/**
 * Makes a new store from a replica. It downloads the catalog, the tables and the trees, and leaves
 * the data to return later. Until it has finished, a marker file keeps the directory from being
 * opened as a store, and another run starts over with the files that have arrived.
 */
final class ReplicaRecovery {
  private final Path path;
  private final KeyFiles keyFiles;
  private final UnitUrl url;
  private final boolean readOnly;
  private final Environment env;
  private final Phases phases;
  private final List<String> warnings = new ArrayList<>();

  ReplicaRecovery(
      Path directory,
      KeyFiles keyFiles,
      RecoverOptions options,
      Environment env,
      OperationControl control)
      throws StoreException {
    if (options.unit() != null) {
      throw new StoreException(
          StoreException.Kind.INVALID,
          "that is the replica of a whole store, and not a unit, so it takes no unit's name");
    }
    this.keyFiles = keyFiles;
    this.env = env;
    path = directory.toAbsolutePath();
    url = UnitCreation.parse(options);
    readOnly = options.readOnly();
    phases = new Phases(control);
  }

  /** Recovers the store, and leaves it closed. Its units are yet to be opened. */
  ReplicaRecoveryReport run() throws IOException {
    Tiers.requireOutside(path, url, env.disk());
    try (ObjectStore opened = env.buckets().apply(url)) {
      CountingObjectStore bucket = new CountingObjectStore(opened);
      MasterKey master = keyFiles.readMaster();
      Takeover.Found found = Takeover.find(url, bucket, master);
      if (!found.hasState()) {
        throw Takeover.unfinished(url);
      }
      StoreFile storeFile = new StoreFile(path, keyFiles, env);
      RecoveryMarker marker = new RecoveryMarker(storeFile);
      try (Closeable _ = marker.begin()) {
        StoreKeys keys = new StoreKeys(env.random().nextLong(), master, found.activeTier());
        Takeover.Outcome outcome = importCatalog(bucket, keys);
        storeFile.write(keys);
        ReplicaRecoveryReport report;
        try (Catalog catalog = StoreDirectory.openCatalog(storeFile, storeFile.read(), env)) {
          new ReplicaTable(catalog)
              .inherit(
                  found.replicaId(),
                  new ReplicaSettings(
                      url.toString(), ReplicaSettings.Mode.ASYNC, 0, found.ownerName()),
                  readOnly ? ReplicaRecord.Role.READER : ReplicaRecord.Role.OWNER);
          downloadMetadata(bucket, catalog, keys);
          new Lag(path, catalog, env).startAt(outcome.state());
          report = report(outcome, catalog, bucket.downloadedBytes());
        }
        marker.end();
        return report;
      }
    }
  }

  private Takeover.Outcome importCatalog(ObjectStore bucket, StoreKeys keys) throws IOException {
    try (DatabaseImport database = new DatabaseImport(StoreDirectory.catalogIn(path), env)) {
      Takeover takeover = new Takeover(url, bucket, keys, database, env, phases);
      Takeover.Outcome outcome = readOnly ? takeover.read() : takeover.takeOver();
      String loss = null;
      if (outcome.damage() != null) {
        loss =
            "The replica's log is damaged (%s), so the recovery stopped at the last whole state, of %s"
                .formatted(outcome.damage(), Instant.ofEpochMilli(outcome.state().millis()));
      }
      database.finish(outcome.state().position(), loss);
      env.disk().syncDirectory(path);
      return outcome;
    }
  }

  private void downloadMetadata(ObjectStore bucket, Catalog catalog, StoreKeys keys)
      throws IOException {
    Path active = path.resolve(Store.ACTIVE_TIER);
    env.disk().createDirectories(active);
    ContainerStore store =
        ContainerStore.ofDirectory(
            new DirectoryObjectStore(env.disk(), active), new RegionSealer(keys.activeTier()));
    new MetadataDownload(store, bucket, catalog.reserve(), env, phases)
        .run(new ContainerList(catalog, Store.ACTIVE_TIER).all())
        .forEach(problem -> warnings.add(problem + "; check names the affected objects"));
    Domain.createEmptyIndex(active, env);
  }

  private ReplicaRecoveryReport report(
      Takeover.Outcome outcome, Catalog catalog, long downloadedBytes) throws IOException {
    catalog.loggedMap().loss().ifPresent(warnings::addFirst);
    List<UnitInfo> units = new UnitList(catalog).all().stream().map(UnitRecord::info).toList();
    Totals active = catalog.totalsOf(Store.ACTIVE_TIER);
    Totals all = active;
    for (UnitInfo unit : units) {
      all = all.plus(catalog.totalsOf(unit.name()));
    }
    return new ReplicaRecoveryReport(
        url.toString(),
        readOnly,
        Instant.ofEpochMilli(outcome.state().millis()),
        all.get(Totals.Figure.OBJECTS),
        all.get(Totals.Figure.LOGICAL_BYTES),
        units,
        downloadedBytes,
        active.get(Totals.Figure.DATA_BYTES),
        catalog.isComplete(),
        List.copyOf(warnings));
  }
}
