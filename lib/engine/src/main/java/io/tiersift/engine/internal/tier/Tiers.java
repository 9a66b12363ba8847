package io.tiersift.engine.internal.tier;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.directory.DirectoryObjectStore;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.format.RegionSealer;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A store's tiers, each opened when first needed. Opening a unit does not touch its bucket. */
public final class Tiers implements Closeable {
  private final Path directory;
  private final StoreKeys keys;
  private final Catalog catalog;
  private final UnitList units;
  private final Environment env;
  private final Map<String, Tier> opened = new HashMap<>();
  private boolean closed;

  public Tiers(Path directory, StoreKeys keys, Catalog catalog, Environment env) {
    this.directory = directory;
    this.keys = keys;
    this.catalog = catalog;
    this.env = env;
    units = new UnitList(catalog);
  }

  /** The active tier first. */
  public List<String> names() throws IOException {
    List<String> names = new ArrayList<>(List.of(Store.ACTIVE_TIER));
    units.all().forEach(unit -> names.add(unit.name()));
    return names;
  }

  public Domain domain(String name) throws IOException {
    return get(name).domain();
  }

  public synchronized Tier get(String name) throws IOException {
    if (closed) {
      throw new IOException("the store is closed");
    }
    Tier tier = opened.get(name);
    if (tier == null) {
      // Opening an index writes.
      catalog.reserve().makeRoom();
      tier = name.equals(Store.ACTIVE_TIER) ? openActive() : openUnit(name);
      opened.put(name, tier);
    }
    return tier;
  }

  private Tier openActive() throws IOException {
    Path home = directory.resolve(Store.ACTIVE_TIER);
    ContainerStore store =
        new ContainerStore(local(home), null, new RegionSealer(keys.activeTier()));
    return new Tier(new Domain(Store.ACTIVE_TIER, home, catalog, store, env), null);
  }

  private Tier openUnit(String name) throws IOException {
    UnitRecord unit = units.find(name);
    if (unit == null) {
      throw new StoreException(
          Kind.NOT_FOUND,
          "there is no unit named " + name + "; cloud ls lists them, cloud add makes one");
    }
    Path mirror = directory.resolve("units").resolve(name);
    RegionSealer sealer =
        new RegionSealer(keys.master().unwrap(unit.wrappedKey(), "the key of unit " + name));
    ContainerStore store =
        new ContainerStore(env.buckets().apply(UnitUrl.parse(unit.url())), local(mirror), sealer);
    return new Tier(
        new Domain(name, mirror, catalog, store, env), new UnitJournal(unit, catalog, sealer, env));
  }

  private ObjectStore local(Path root) throws IOException {
    env.disk().createDirectories(root);
    // Whoever made these directories may have died before syncing them.
    for (Path child = root; !child.equals(directory); child = requireNonNull(child.getParent())) {
      env.disk().syncDirectory(requireNonNull(child.getParent()));
    }
    return new DirectoryObjectStore(env.disk(), root);
  }

  @Override
  public synchronized void close() throws IOException {
    closed = true;
    for (Tier tier : opened.values()) {
      tier.domain().close();
      tier.domain().store().home().close();
    }
  }
}
