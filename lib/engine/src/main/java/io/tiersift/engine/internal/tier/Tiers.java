package io.tiersift.engine.internal.tier;

import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.Provider;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.directory.DirectoryObjectStore;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.domain.CountFiles;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.journal.StoreKeys;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.format.RegionSealer;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** A store's tiers, each opened when first needed. Opening one never holds up another. */
public final class Tiers implements Closeable {
  private final Path directory;
  private final StoreKeys keys;
  private final Catalog catalog;
  private final UnitList units;
  private final Environment env;
  private final Map<String, Slot> slots = new ConcurrentHashMap<>();
  private final Lock layingOut = new ReentrantLock();
  private volatile boolean closed;

  /** Opening a unit can wait for its bucket, if the mirror is damaged. So each has its own lock. */
  private final class Slot {
    private volatile @Nullable Tier tier;

    synchronized Tier get(String name) throws IOException {
      if (closed) {
        throw new IOException("the store is closed");
      }
      if (tier == null) {
        // Opening an index writes.
        catalog.reserve().makeRoom();
        tier = name.equals(Store.ACTIVE_TIER) ? openActive() : openUnit(units.get(name));
      }
      return tier;
    }

    synchronized void close() throws IOException {
      Tier open = tier;
      tier = null;
      if (open != null) {
        try (ObjectStore _ = open.domain().store().home()) {
          open.domain().close();
        }
      }
    }
  }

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

  public Tier get(String name) throws IOException {
    if (!slots.containsKey(name)) {
      // Keeps mistyped names out of the map.
      var _ = requireKnown(name);
    }
    return slots.computeIfAbsent(name, _ -> new Slot()).get(name);
  }

  /** Held by the one move that may spend memory on laying chunks out. Nobody waits for it. */
  public Lock layingOut() {
    return layingOut;
  }

  /** Returns the name, or throws if no tier has it. */
  public String requireKnown(String name) throws IOException {
    return name.equals(Store.ACTIVE_TIER) ? name : units.get(name).name();
  }

  /** The domains that have been opened. */
  public List<Domain> open() {
    return slots.keySet().stream().flatMap(name -> ifOpen(name).stream()).toList();
  }

  /** Returns a domain if it has been opened. It waits for nothing. */
  public Optional<Domain> ifOpen(String name) {
    Slot slot = slots.get(name);
    return Optional.ofNullable(slot == null ? null : slot.tier).map(Tier::domain);
  }

  /** Where a seeding of a unit keeps its vector. */
  public Path seedingFile(String unit) {
    return directory.resolve("seeding").resolve(unit);
  }

  /** Opens the local copy of a unit's metadata, whether or not the catalog has the unit. */
  public ObjectStore mirror(String unit) throws IOException {
    return local(mirrorPath(unit));
  }

  /** Durably deletes the local files of a unit that the catalog does not have. */
  public void discard(String unit) throws IOException {
    // An incomplete catalog may only have lost the unit.
    catalog.requireComplete();
    Slot slot = slots.get(unit);
    if (slot != null) {
      slot.close();
    }
    Path mirror = mirrorPath(unit);
    env.maps().destroy(Domain.indexIn(mirror));
    new CountFiles(env.maps(), mirror).destroy();
    deleteTree(mirror);
    env.disk().delete(seedingFile(unit));
    // An index that came back after a crash would hide the containers of the next unit of this
    // name.
    env.disk().createDirectories(requireNonNull(mirror.getParent()));
    env.disk().syncDirectory(mirror.getParent());
  }

  /** A clean of a unit inside the store, or around it, could delete another tier's containers. */
  public void requireOutsideStore(UnitUrl url) throws IOException {
    if (url.provider() == Provider.DIRECTORY
        && env.disk()
            .resolveLinks(Path.of(url.bucket()))
            .startsWith(env.disk().resolveLinks(directory))) {
      throw new StoreException(
          StoreException.Kind.INVALID,
          url.bucket() + " is inside the store; a unit needs a directory of its own");
    }
  }

  private Tier openActive() throws IOException {
    Path home = directory.resolve(Store.ACTIVE_TIER);
    ContainerStore store =
        ContainerStore.ofActiveTier(local(home), new RegionSealer(keys.activeTier()));
    return new Tier(
        new Domain(Store.ACTIVE_TIER, home, catalog, store, env),
        new UnitUrl(Provider.DIRECTORY, home.toString(), "", Map.of()),
        null);
  }

  private Tier openUnit(UnitRecord unit) throws IOException {
    UnitUrl url = UnitUrl.parse(unit.url());
    ContainerStore store =
        ContainerStore.ofUnit(
            env.buckets().apply(url), mirror(unit.name()), new RegionSealer(keys.keyOf(unit)));
    Settings settings = env.settings();
    Environment own =
        env.with(
            settings.withDataContainerBytes(
                url.dataContainerBytes().orElse(settings.containerBytes())));
    return new Tier(
        new Domain(unit.name(), mirrorPath(unit.name()), catalog, store, own),
        url,
        new UnitJournal(unit, catalog, keys, env));
  }

  private Path mirrorPath(String unit) {
    return directory.resolve("units").resolve(unit);
  }

  private ObjectStore local(Path root) throws IOException {
    env.disk().createDirectories(root);
    // Whoever made these directories may have died before syncing them.
    for (Path child = root; !child.equals(directory); child = requireNonNull(child.getParent())) {
      env.disk().syncDirectory(requireNonNull(child.getParent()));
    }
    return new DirectoryObjectStore(env.disk(), root);
  }

  private void deleteTree(Path path) throws IOException {
    if (env.disk().isDirectory(path)) {
      for (Path child : env.disk().list(path)) {
        deleteTree(child);
      }
    }
    env.disk().delete(path);
  }

  @Override
  public void close() throws IOException {
    closed = true;
    for (Slot slot : slots.values()) {
      slot.close();
    }
  }
}
