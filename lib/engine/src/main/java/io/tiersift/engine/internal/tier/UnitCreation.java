package io.tiersift.engine.internal.tier;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Names;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.journal.Head;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Adds cloud units, and only where a clean of one could never delete another's containers. */
public final class UnitCreation {
  private final Path storeDirectory;
  private final StoreKeys keys;
  private final UnitList units;
  private final Environment env;

  public UnitCreation(Path storeDirectory, StoreKeys keys, UnitList units, Environment env) {
    this.storeDirectory = storeDirectory;
    this.keys = keys;
    this.units = units;
    this.env = env;
  }

  public synchronized UnitRecord add(String name, String urlText) throws IOException {
    Names.requireUnitName(name);
    UnitUrl url = parse(urlText);
    UnitRecord existing = units.find(name);
    if (existing != null) {
      throw new StoreException(
          Kind.CONFLICT,
          "unit " + name + " already exists at " + existing.url() + "; choose another name");
    }
    if (url instanceof UnitUrl.Directory(Path path)) {
      prepareDirectory(path);
    }
    SealingKey key = SealingKey.random(env.random());
    UnitRecord unit =
        new UnitRecord(
            name, url.toString(), env.random().nextLong(), keys.master().wrap(key, env.random()));
    Head head = new Head(unit.id(), keys.storeId(), env.random().nextLong(), List.of(), 0);
    try (ObjectStore bucket = env.buckets().apply(url)) {
      claim(url, bucket, head.seal(unit.wrappedKey(), new RegionSealer(key), env.random()));
    }
    units.add(unit, head.token());
    return unit;
  }

  private static UnitUrl parse(String url) throws StoreException {
    try {
      return UnitUrl.parse(url);
    } catch (IllegalArgumentException e) {
      throw new StoreException(Kind.INVALID, String.valueOf(e.getMessage()));
    }
  }

  private void prepareDirectory(Path path) throws IOException {
    if (env.disk().resolveLinks(path).startsWith(env.disk().resolveLinks(storeDirectory))) {
      throw new StoreException(
          Kind.INVALID, path + " is inside the store; a unit needs a directory of its own");
    }
    env.disk().createDirectories(path);
  }

  private void claim(UnitUrl url, ObjectStore bucket, byte[] head) throws IOException {
    ObjectStore.Versioned found = bucket.readVersioned(Head.KEY).orElse(null);
    if ((found != null && !isFromInterruptedAdd(found.content())) || holdsContainers(bucket)) {
      throw new StoreException(
          Kind.CONFLICT, url + " already holds a unit or its containers; choose an empty prefix");
    }
    if (found == null) {
      bucket.create(Head.KEY, head);
    } else {
      bucket.replace(Head.KEY, head, found.version());
    }
    requireConditionalWrites(url, bucket, head);
  }

  /** Some compatible stores ignore conditions. There, a late write could bring back an old head. */
  private static void requireConditionalWrites(UnitUrl url, ObjectStore bucket, byte[] head)
      throws IOException {
    try {
      bucket.replace(Head.KEY, Arrays.copyOf(head, head.length + 1), "\"" + "0".repeat(32) + "\"");
    } catch (ObjectStoreException e) {
      if (e.reason() == ObjectStoreException.Reason.CONFLICT) {
        return;
      }
      throw e;
    }
    bucket.delete(List.of(Head.KEY));
    throw new StoreException(
        Kind.CONFLICT,
        url + " ignores conditional writes, which a unit needs; use a store that honours If-Match");
  }

  private boolean isFromInterruptedAdd(byte[] stored) throws IOException {
    try {
      SealingKey key = keys.master().unwrap(Head.wrappedKeyOf(stored, Head.KEY), Head.KEY);
      Head head = Head.open(stored, new RegionSealer(key), Head.KEY);
      return head.ownerId() == keys.storeId()
          && units.all().stream().noneMatch(unit -> unit.id() == head.unitId());
    } catch (FormatException e) {
      return false;
    }
  }

  private static boolean holdsContainers(ObjectStore bucket) throws IOException {
    AtomicBoolean found = new AtomicBoolean();
    for (ContainerKind kind : ContainerKind.values()) {
      bucket.list(
          kind.prefix(),
          entry ->
              found.compareAndSet(false, ContainerId.fromKey(entry.intendedKey()).isPresent()));
    }
    return found.get();
  }
}
