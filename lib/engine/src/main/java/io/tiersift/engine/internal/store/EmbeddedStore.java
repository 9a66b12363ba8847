package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.task.Failures.translating;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.Health;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.Policy;
import io.tiersift.engine.PolicyReport;
import io.tiersift.engine.ProbeReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.RotationReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.check.Integrity;
import io.tiersift.engine.internal.check.OwnFiles;
import io.tiersift.engine.internal.clean.Clean;
import io.tiersift.engine.internal.clean.SpaceCount;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.PhysicalCollector;
import io.tiersift.engine.internal.move.Estimation;
import io.tiersift.engine.internal.move.Move;
import io.tiersift.engine.internal.policy.PolicyRun;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.Locks;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import io.tiersift.engine.internal.unit.Broadcast;
import io.tiersift.engine.internal.unit.Recovery;
import io.tiersift.engine.internal.unit.UnitCreation;
import io.tiersift.engine.internal.unit.UnitRemoval;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** A store that runs in this process. */
public final class EmbeddedStore extends ObjectCalls {
  private final StoreDirectory directory;

  private final UnitList units;

  private final Environment env;
  // Held to add, recover or remove a unit, and to rotate the key. Nothing else waits for it.
  private final Lock administration = new ReentrantLock();

  private final Collector collector;
  private final Integrity integrity;
  private boolean mendsOnClose;

  private EmbeddedStore(StoreDirectory directory, Environment env) {
    super(directory, env);
    this.directory = directory;
    this.env = env;
    units = new UnitList(directory.catalog());
    collector = new PhysicalCollector(env.settings().cleanMemoryBytes());
    integrity = new Integrity(tiers, new OwnFiles(directory.catalog(), this::mendStoreFile), env);
  }

  public static EmbeddedStore open(
      Path directory, @Nullable Path keyFile, boolean mayCreate, Environment env)
      throws StoreException {
    return translating(
        "open the store",
        () -> new EmbeddedStore(StoreDirectory.open(directory, keyFile, mayCreate, env), env));
  }

  /** Tries the key on the unit first, so that a wrong one leaves no store behind. */
  public static RecoveryReport recover(
      Path directory,
      @Nullable Path keyFile,
      RecoverOptions options,
      Progress progress,
      Environment env)
      throws StoreException {
    try {
      Recovery.requireUnit(
          options, StoreDirectory.keyFilesOf(directory, keyFile, env).readMaster(), env);
    } catch (IOException e) {
      throw Failures.translate("recover", e);
    }
    try (EmbeddedStore store = open(directory, keyFile, true, env)) {
      return store.recover(options, progress);
    }
  }

  /** For a store that no scrub looks after. */
  public EmbeddedStore mendingOnClose() {
    mendsOnClose = true;
    return this;
  }

  /** The parts behind the API, for tests and benchmarks. */
  public Tiers tiers() {
    return tiers;
  }

  @Override
  public ProbeReport addUnit(String name, String url) throws StoreException {
    return administer(
        "add unit " + name,
        () -> new UnitCreation(tiers, directory.keys(), directory.catalog(), env).run(name, url));
  }

  @Override
  public RecoveryReport recover(RecoverOptions options, Progress progress) throws StoreException {
    return administer(
        "recover",
        () ->
            new Recovery(tiers, directory.keys(), directory.catalog(), env, options, progress)
                .run());
  }

  @Override
  public List<String> removeUnit(String name, Progress progress) throws StoreException {
    return administer(
        "remove unit " + name,
        () -> new UnitRemoval(tiers, directory.catalog(), collector, progress).run(name));
  }

  @Override
  public List<UnitInfo> units() throws StoreException {
    return translating("list units", () -> units.all().stream().map(UnitRecord::info).toList());
  }

  @Override
  public MoveReport move(List<String> names, MoveOptions options, Progress progress)
      throws StoreException {
    return translating(
        options.tier().equals(ACTIVE_TIER) ? "recall" : "move to " + options.tier(),
        () -> {
          Move move = new Move(namespace, tiers, options, progress);
          List<ObjectRecord> objects = namespace.select(names, false);
          // A second run passes over the objects that the first has moved, and reports on both.
          return integrity.mendingAndRetrying(
              () -> move.run(objects), CheckOptions.DEFAULT_EGRESS_BUDGET_BYTES, progress);
        });
  }

  @Override
  public Estimate estimate(List<String> names, @Nullable String unit, Progress progress)
      throws StoreException {
    return translating(
        "estimate", () -> new Estimation(tiers, unit, progress).run(namespace.select(names, true)));
  }

  @Override
  public PolicyReport apply(List<Policy> policies, Progress progress) throws StoreException {
    return apply(policies, progress, PolicyListener.NONE);
  }

  @Override
  public PolicyReport apply(List<Policy> policies, Progress progress, PolicyListener listener)
      throws StoreException {
    return translating(
        "apply the policies",
        () ->
            new PolicyRun(namespace, tiers, policies, env.clock().instant(), progress, listener)
                .run());
  }

  @Override
  public List<String> lockBucket(String bucket, Duration period) throws StoreException {
    return translating(
        "lock bucket " + bucket,
        () -> {
          buckets.lock(bucket, period);
          return Broadcast.of("the lock", tiers).failures();
        });
  }

  @Override
  public String exportKey() {
    return new String(directory.keys().master().toKeyFile(), US_ASCII);
  }

  @Override
  public RotationReport rotateKey() throws StoreException {
    return administer(
        "rotate the key",
        () -> {
          if (units.all().stream().anyMatch(UnitRecord::readOnly)) {
            throw new StoreException(
                StoreException.Kind.LOCKED,
                "this store has a read-only unit, whose owner may use the same key file; rotate the key there");
          }
          return new KeyRotation(directory.storeFile(), directory.keys(), tiers).run();
        });
  }

  /** A rotation writes the store file too, so this is left for later while one may be running. */
  private List<String> mendStoreFile() throws IOException {
    if (!administration.tryLock()) {
      return List.of();
    }
    try {
      return directory.storeFile().mend(directory.keys().master());
    } finally {
      administration.unlock();
    }
  }

  private <T> T administer(String action, IoSupplier<T> work) throws StoreException {
    return translating(action, () -> Locks.holding(administration, work));
  }

  @Override
  public CleanReport clean(CleanOptions options, Progress progress) throws StoreException {
    return translating(
        "clean " + options.tier(),
        () -> {
          IoSupplier<CleanReport> clean = () -> Clean.run(tiers, collector, options, progress);
          if (options.dryRun()) {
            return clean.get();
          }
          // A budget that the user has set is for the clean alone.
          long egressBytes =
              options.egressBudget().isPresent() ? 0 : CheckOptions.DEFAULT_EGRESS_BUDGET_BYTES;
          // First, since what is dead in this tier may be the last copy of what another has lost.
          integrity.mend(egressBytes, progress);
          return integrity.mendingAndRetrying(clean, egressBytes, progress);
        });
  }

  @Override
  public CheckReport check(CheckOptions options, Progress progress) throws StoreException {
    return translating("check the store", () -> integrity.check(options, progress));
  }

  @Override
  public CheckReport scrub(ScrubOptions options, Progress progress) throws StoreException {
    return translating("scrub the store", () -> integrity.scrub(options, progress));
  }

  @Override
  public Health health() throws StoreException {
    return translating("read the catalog", integrity::health);
  }

  @Override
  public Optional<String> catalogLoss() {
    return directory.catalog().copies().loss();
  }

  @Override
  public boolean wantsMending() {
    return integrity.wantsMending();
  }

  @Override
  public List<TierSpace> space(Progress progress) throws StoreException {
    return translating(
        "measure the store",
        () -> {
          List<TierSpace> spaces = new ArrayList<>();
          for (String tier : tiers.names()) {
            spaces.add(SpaceCount.of(tiers.get(tier), collector, progress));
          }
          return spaces;
        });
  }

  @Override
  public Optional<TierSpace> spaceIfIdle(String tier, Progress progress) throws StoreException {
    return translating(
        "measure " + tier,
        () ->
            tiers.domain(tier).isBeingMaintained()
                ? Optional.empty()
                : Optional.of(SpaceCount.of(tiers.get(tier), collector, progress)));
  }

  @Override
  public long changeCount() {
    return directory.catalog().changeCount();
  }

  @Override
  public void requireConnection(String unit) throws StoreException {
    var _ =
        translating(
            "reach unit " + unit,
            () -> {
              Tier tier = tiers.get(units.get(unit).name());
              UnitJournal journal = requireNonNull(tier.journal());
              ObjectStore bucket = tier.domain().store().home();
              return journal.isReadOnly() ? journal.current(bucket) : journal.requireOwned(bucket);
            });
  }

  @Override
  public void close() throws StoreException {
    try (directory;
        tiers) {
      offers.abortAll();
      if (mendsOnClose && wantsMending() && !Thread.currentThread().isInterrupted()) {
        integrity.mend(CheckOptions.DEFAULT_EGRESS_BUDGET_BYTES, Progress.NONE);
      }
    } catch (IOException e) {
      throw Failures.translate("close the store", e);
    }
  }
}
