package io.tiersift.engine.internal.unit;

import io.tiersift.cloud.CountingObjectStore;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.engine.Progress;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.UnitContents;
import io.tiersift.engine.internal.catalog.UnitImport;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.count.CheckedMark;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.journal.Head;
import io.tiersift.engine.internal.journal.JournalChain;
import io.tiersift.engine.internal.journal.StoreKeys;
import io.tiersift.engine.internal.journal.StoredHead;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tiers;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Brings a unit into this store from its bucket alone. It reads the head and what that names, and
 * only then takes the unit over, so a recovery that fails leaves a working owner alone.
 */
public final class Recovery {
  // An owner that is still at work moves the head on, and deletes what the old one named.
  private static final int MAX_ATTEMPTS = 8;

  private final Tiers tiers;
  private final StoreKeys keys;
  private final Catalog catalog;
  private final Environment env;
  private final RecoverOptions options;
  private final UnitUrl url;
  private final Phases phases;

  public Recovery(
      Tiers tiers,
      StoreKeys keys,
      Catalog catalog,
      Environment env,
      RecoverOptions options,
      Progress progress)
      throws StoreException {
    this.tiers = tiers;
    this.keys = keys;
    this.catalog = catalog;
    this.env = env;
    this.options = options;
    url = UnitCreation.parse(options.url());
    phases = new Phases(progress);
  }

  /** Throws unless this key opens a unit at the URL. */
  public static void requireUnit(RecoverOptions options, MasterKey master, Environment env)
      throws IOException {
    UnitUrl url = UnitCreation.parse(options.url());
    try (ObjectStore bucket = env.buckets().apply(url)) {
      var _ = StoredHead.read(bucket, url, master);
    }
  }

  public RecoveryReport run() throws IOException {
    tiers.requireOutsideStore(url);
    try (ObjectStore opened = env.buckets().apply(url)) {
      CountingObjectStore bucket = new CountingObjectStore(opened);
      StoredHead stored = StoredHead.read(bucket, url, keys.master());
      UnitRecord unit = admit(stored);
      tiers.discard(unit.name());
      ContainerStore store =
          ContainerStore.ofUnit(
              bucket, tiers.mirror(unit.name()), new RegionSealer(stored.unitKey()));
      MirrorDownload download = new MirrorDownload(store, catalog.reserve(), env, phases);
      for (int attempt = 0;
          attempt < MAX_ATTEMPTS && stored.head().unitId() == unit.id();
          attempt++) {
        UnitContents contents = new UnitContents();
        List<String> problems = read(stored, store, contents, download);
        OptionalLong token = problems == null ? OptionalLong.empty() : takeOver(stored, bucket);
        if (problems != null && token.isPresent()) {
          return enter(unit, contents, token.getAsLong(), problems, bucket);
        }
        stored = StoredHead.read(bucket, url, keys.master());
      }
    }
    throw new StoreException(
        Kind.BUSY,
        "the unit at " + url + " keeps changing; stop the store that owns it, and try again");
  }

  private UnitRecord admit(StoredHead stored) throws IOException {
    UnitList units = new UnitList(catalog);
    for (UnitRecord known : units.all()) {
      if (known.id() == stored.head().unitId()) {
        throw new StoreException(
            Kind.CONFLICT,
            "this store already has that unit, as "
                + known.name()
                + "; recover it into a new store with --store");
      }
    }
    String name = Objects.requireNonNullElse(options.unit(), stored.head().unitName());
    units.requireFree(name);
    return new UnitRecord(
        name,
        url.toString(),
        stored.head().unitId(),
        keys.activeTier().wrap(stored.unitKey(), env.random()),
        options.readOnly());
  }

  /** Returns the damage that it found, or null if that may be the work of a newer head. */
  private @Nullable List<String> read(
      StoredHead stored, ContainerStore store, UnitContents contents, MirrorDownload download)
      throws IOException {
    phases.begin("journal", 0);
    try {
      JournalChain.replay(stored.head(), store.home(), store.sealer(), contents::apply);
    } catch (IOException e) {
      Failures.requireDamage(e);
      if (isOutdated(stored, store.home())) {
        return null;
      }
      throw new StoreException(
          Kind.DAMAGED,
          "the journal of the unit is damaged: %s; restore that from a copy of the bucket, or run check --repair in the store that owns the unit"
              .formatted(e.getMessage()),
          e);
    }
    List<String> problems = download.run(contents.containers());
    if (!problems.isEmpty() && isOutdated(stored, store.home())) {
      return null;
    }
    if (!problems.isEmpty() && !options.readOnly() && !options.acceptDamage()) {
      // The owner's mirror may hold the only good copy.
      throw new StoreException(
          Kind.DAMAGED,
          "the unit was not taken over, because %s. If its store still exists, run check --repair there; if not, add --accept-damage"
              .formatted(problems.getFirst()));
    }
    return problems;
  }

  private boolean isOutdated(StoredHead stored, ObjectStore bucket) throws IOException {
    return StoredHead.read(bucket, url, keys.master()).head().token() != stored.head().token();
  }

  /**
   * Returns the token of the new head, which the former owner does not know; none if it wrote
   * first.
   */
  private OptionalLong takeOver(StoredHead stored, ObjectStore bucket) throws IOException {
    Head old = stored.head();
    if (options.readOnly()) {
      return OptionalLong.of(old.token());
    }
    phases.begin("fence", 0);
    Head fence =
        new Head(
            old.unitId(),
            old.unitName(),
            keys.storeId(),
            env.random().nextLong(),
            old.chain(),
            old.snapshotLinks());
    try {
      bucket.replace(Head.KEY, keys.seal(fence, stored.unitKey(), env.random()), stored.version());
      return OptionalLong.of(fence.token());
    } catch (ObjectStoreException e) {
      if (e.reason() != ObjectStoreException.Reason.CONFLICT) {
        throw e;
      }
      return OptionalLong.empty();
    }
  }

  private RecoveryReport enter(
      UnitRecord unit,
      UnitContents contents,
      long token,
      List<String> problems,
      CountingObjectStore bucket)
      throws IOException {
    List<String> warnings = new ArrayList<>();
    problems.forEach(problem -> warnings.add(problem + "; check names the affected objects"));
    warnings.addAll(new UnitImport(catalog, env.clock(), unit, contents).run(token));
    phases.begin("index", 0);
    // Opening the unit builds its index from the mirror.
    Domain domain = tiers.domain(unit.name());
    if (!unit.readOnly()) {
      // If that fails, the first incremental clean tries again and says why.
      var _ = domain.maintain(() -> CheckedMark.recount(domain, phases));
    }
    return new RecoveryReport(
        unit.info(),
        contents.objects().size(),
        contents.objects().values().stream().mapToLong(content -> content.root().length()).sum(),
        bucket.downloadedBytes(),
        List.copyOf(warnings));
  }
}
