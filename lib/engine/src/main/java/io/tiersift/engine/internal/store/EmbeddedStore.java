package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.task.Failures.translating;

import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.internal.catalog.Names;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.check.Check;
import io.tiersift.engine.internal.clean.Clean;
import io.tiersift.engine.internal.clean.SpaceCount;
import io.tiersift.engine.internal.domain.HeldObject;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.ingest.Ingest;
import io.tiersift.engine.internal.ingest.NamingWriter;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.PhysicalCollector;
import io.tiersift.engine.internal.read.RangeReader;
import io.tiersift.engine.internal.task.BufferPool;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.tier.FileMigration;
import io.tiersift.engine.internal.tier.Tiers;
import io.tiersift.engine.internal.tier.UnitCreation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A store that runs in this process. */
public final class EmbeddedStore implements Store {
  private final StoreDirectory directory;
  private final Namespace namespace;
  private final UnitList units;
  private final Tiers tiers;
  private final UnitCreation unitCreation;
  private final BufferPool ingestBuffers;
  private final Collector collector;

  private EmbeddedStore(StoreDirectory directory, Environment env) {
    this.directory = directory;
    namespace = new Namespace(directory.catalog(), env.clock());
    units = new UnitList(directory.catalog());
    tiers = new Tiers(directory.path(), directory.keys(), directory.catalog(), env);
    unitCreation = new UnitCreation(directory.path(), directory.keys(), units, env);
    collector = new PhysicalCollector(env.settings().cleanMemoryBytes());
    ingestBuffers = Ingest.newBufferPool(env.settings());
  }

  public static EmbeddedStore open(
      Path directory, @Nullable Path keyFile, boolean mayCreate, Environment env)
      throws StoreException {
    return translating(
        "open the store",
        () -> new EmbeddedStore(StoreDirectory.open(directory, keyFile, mayCreate, env), env));
  }

  /** The parts behind the API, for tests and benchmarks. */
  public Tiers tiers() {
    return tiers;
  }

  @Override
  public ObjectWriter create(String name) throws StoreException {
    Names.requireObjectName(name);
    return translating(
        "store " + name,
        () -> {
          directory.catalog().reserve().admit(0);
          return new NamingWriter(name, namespace, tiers.domain(ACTIVE_TIER), ingestBuffers);
        });
  }

  @Override
  public ObjectReader read(String name, long offset, long length) throws StoreException {
    HeldObject held =
        translating("read " + name, () -> HeldObject.open(name, namespace, tiers::domain));
    long size = held.object().root().length();
    if (offset < 0 || length < 0 || offset > size) {
      held.close();
      throw new StoreException(
          StoreException.Kind.INVALID,
          "cannot read %d bytes at %d of %s, which has %d".formatted(length, offset, name, size));
    }
    return new RangeReader(held, offset, Math.min(length, size - offset));
  }

  @Override
  public ObjectInfo stat(String name) throws StoreException {
    return translating("look up " + name, () -> namespace.get(name).info());
  }

  @Override
  public List<ObjectInfo> list(String prefix, String after, int limit) throws StoreException {
    return translating(
        "list objects",
        () -> {
          try (Snapshot now = directory.catalog().snapshot()) {
            return now.objects(prefix, after, limit).stream().map(ObjectRecord::info).toList();
          }
        });
  }

  @Override
  public ObjectInfo copy(String from, String to) throws StoreException {
    return translating(
        "copy " + from,
        () -> {
          directory.catalog().reserve().admit(0);
          return namespace.copy(from, to).info();
        });
  }

  @Override
  public void remove(List<String> names) throws StoreException {
    try {
      namespace.remove(names);
    } catch (IOException e) {
      throw Failures.translate("remove objects", e);
    }
  }

  @Override
  public UnitInfo addUnit(String name, String url) throws StoreException {
    return translating("add unit " + name, () -> unitCreation.add(name, url).info());
  }

  @Override
  public List<UnitInfo> units() throws StoreException {
    return translating("list units", () -> units.all().stream().map(UnitRecord::info).toList());
  }

  @Override
  public MoveReport move(List<String> names, String unit, Progress progress) throws StoreException {
    return translating(
        "move to " + unit, () -> new FileMigration(namespace, tiers, unit, progress).run(names));
  }

  @Override
  public CleanReport clean(CleanOptions options, Progress progress) throws StoreException {
    return translating(
        "clean " + options.tier(),
        () -> new Clean(tiers.get(options.tier()), collector, options, progress).run());
  }

  @Override
  public CheckReport check(CheckOptions options, Progress progress) throws StoreException {
    return translating("check the store", () -> new Check(options, progress).run(tiers));
  }

  @Override
  public List<TierSpace> space(Progress progress) throws StoreException {
    return translating(
        "measure the store",
        () -> {
          List<TierSpace> spaces = new ArrayList<>();
          for (String tier : tiers.names()) {
            spaces.add(SpaceCount.of(tiers.domain(tier), collector, progress));
          }
          return spaces;
        });
  }

  @Override
  public void close() throws StoreException {
    try (directory) {
      tiers.close();
    } catch (IOException e) {
      throw Failures.translate("close the store", e);
    }
  }
}
