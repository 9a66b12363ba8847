package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.translating;
import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.BucketOperations;
import io.tiersift.api.engine.CleaningOperations;
import io.tiersift.api.engine.Documents;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.IntegrityOperations;
import io.tiersift.api.engine.KeyOperations;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectOperations;
import io.tiersift.api.engine.Offers;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.TieringOperations;
import io.tiersift.api.engine.VersionOperations;
import io.tiersift.api.pods.Peers;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.BucketClones;
import io.tiersift.engine.internal.catalog.Buckets;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.DocumentTable;
import io.tiersift.engine.internal.catalog.MultipartTable;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.gc.mark.Collector;
import io.tiersift.engine.internal.gc.mark.PhysicalCollector;
import io.tiersift.engine.internal.integrity.Integrity;
import io.tiersift.engine.internal.integrity.TopLevelFiles;
import io.tiersift.engine.internal.objects.offer.OpenOffers;
import io.tiersift.engine.internal.objects.write.Ingest;
import io.tiersift.engine.internal.tiering.replica.Replication;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Puts an open store together. Each concern of {@link Engine} has a class of its own in this
 * package, which calls the subjects below and words their failures for the user.
 */
public final class EmbeddedEngine implements Engine {
  private final StoreDirectory directory;
  private final Tiers tiers;
  private final Integrity integrity;
  private final OpenOffers offers;
  private final ObjectOperations objects;
  private final VersionOperations versions;
  private final MultipartUploads uploads;
  private final BucketOperations buckets;
  private final TieringOperations tiering;
  private final CleaningOperations cleaning;
  private final EmbeddedKeys keys;
  private final Documents documents;
  private final Replication replica;
  private final EmbeddedReplication replication;
  private boolean mendsOnClose;

  private EmbeddedEngine(StoreDirectory directory, Environment env) throws IOException {
    this.directory = directory;
    Catalog catalog = directory.catalog();
    Namespace namespace = new Namespace(catalog, env.clock());
    DocumentTable documentTable =
        new DocumentTable(catalog, new RegionSealer(directory.keys().activeTier()), env.random());
    Collector collector = new PhysicalCollector(env.settings().cleanMemoryBytes());
    AtomicReference<Peers> peers = new AtomicReference<>(Peers.NONE);
    // Held to add, recover or remove a unit, to set the replica and to rotate the key.
    Lock administration = new ReentrantLock();

    replica = new Replication(directory.path(), directory.keys(), catalog, env);
    tiers = new Tiers(directory.path(), directory.keys(), catalog, replica, env);
    replication = new EmbeddedReplication(directory, tiers, replica, administration, env);
    keys = new EmbeddedKeys(directory, tiers, replica, administration);
    integrity = new Integrity(tiers, new TopLevelFiles(catalog, keys::mendStoreFile), replica, env);
    objects =
        new EmbeddedObjects(
            namespace,
            tiers,
            catalog,
            new SourceNotes(documentTable, namespace),
            Ingest.newBufferPool(env.settings()));
    offers =
        new OpenOffers(
            () -> tiers.domain(Store.ACTIVE_TIER).writer(),
            catalog,
            name -> objects.requireWritable(ObjectId.parse(name)));
    uploads = new EmbeddedUploads(new MultipartTable(catalog, env.clock()), tiers, env);
    versions = new EmbeddedVersions(catalog, tiers, env);
    buckets =
        new EmbeddedBuckets(
            new Buckets(catalog, env.clock()),
            new BucketClones(catalog, env.clock()),
            tiers,
            env.clock());
    tiering =
        new EmbeddedTiering(
            directory,
            namespace,
            tiers,
            collector,
            () -> requireNonNull(peers.get()),
            integrity,
            administration,
            env);
    cleaning = new EmbeddedCleaning(catalog, tiers, collector, integrity, replica, peers);
    documents = new EmbeddedDocuments(documentTable);
  }

  public static EmbeddedEngine open(
      Path directory, @Nullable Path keyFile, boolean mayCreate, Environment env)
      throws StoreException {
    return translating(
        "open the store",
        () -> {
          StoreDirectory opened = StoreDirectory.open(directory, keyFile, mayCreate, env);
          try {
            return new EmbeddedEngine(opened, env);
          } catch (IOException e) {
            opened.close();
            throw e;
          }
        });
  }

  /** Makes {@link #close} mend the damage that was met, for a store that no scrub looks after. */
  public EmbeddedEngine mendingOnClose() {
    mendsOnClose = true;
    return this;
  }

  /** Ships a command's changes to the replica while it runs, and the rest when it closes. */
  public EmbeddedEngine replicatingForCommand() {
    replication.startForCommand();
    return this;
  }

  /** Returns the store's tiers, for tests and benchmarks. */
  public Tiers tiers() {
    return tiers;
  }

  @Override
  public ObjectOperations objects() {
    return objects;
  }

  @Override
  public VersionOperations versions() {
    return versions;
  }

  @Override
  public MultipartUploads uploads() {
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
  public BucketOperations buckets() {
    return buckets;
  }

  @Override
  public TieringOperations tiering() {
    return tiering;
  }

  @Override
  public EmbeddedReplication replication() {
    return replication;
  }

  @Override
  public CleaningOperations cleaning() {
    return cleaning;
  }

  @Override
  public IntegrityOperations integrity() {
    return new EmbeddedIntegrity(integrity, directory.catalog());
  }

  @Override
  public KeyOperations keys() {
    return keys;
  }

  @Override
  public Documents documents() {
    return documents;
  }

  @Override
  public void close() throws StoreException {
    try (directory;
        replica;
        tiers) {
      replication.stopChores();
      offers.abortAll();
      if (mendsOnClose && integrity.wantsMending() && !Thread.currentThread().isInterrupted()) {
        integrity.mend(IntegrityOperations.DEFAULT_EGRESS_BUDGET_BYTES, OperationControl.NONE);
      }
      replication.shipBeforeClosing();
    } catch (IOException e) {
      throw Failures.translate("close the store", e);
    }
  }
}
