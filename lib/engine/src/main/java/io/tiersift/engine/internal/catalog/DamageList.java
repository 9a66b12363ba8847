package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The damage that is known in one tier. Unlisting a container drops its record, in the same
 * transaction.
 */
public final class DamageList {
  private static final int MAX_KEPT_NAMES = 1000;

  /**
   * The objects that could not be read whole when they were last examined.
   *
   * @param names the first thousand
   */
  public record DamagedObjects(long count, List<String> names) {}

  private final Catalog catalog;
  private final String tier;

  public DamageList(Catalog catalog, String tier) {
    this.catalog = catalog;
    this.tier = tier;
  }

  /** By the containers' numbers. */
  public NavigableMap<Long, DamageRecord> containers() throws IOException {
    NavigableMap<Long, DamageRecord> records = new TreeMap<>();
    try (Snapshot now = catalog.snapshot()) {
      now.forEach(
          Keys.damagedContainers(tier),
          (key, value) -> records.put(Keys.numberOf(key), DamageRecord.read(value)));
    }
    return records;
  }

  /** Null clears the record. One for a container that is no longer listed is dropped. */
  public void put(long container, @Nullable DamageRecord damage) throws IOException {
    byte[] key = Keys.numbered(Keys.damagedContainers(tier), container);
    catalog.note(
        transaction -> {
          if (damage == null || new ContainerList(catalog, tier).find(container) == null) {
            transaction.delete(key);
          } else {
            transaction.put(key, damage.write());
          }
        });
  }

  public DamagedObjects objects() throws IOException {
    ByteReader in = catalog.get(Keys.damagedObjects(tier));
    long count = in == null ? 0 : in.number();
    List<String> names = new ArrayList<>();
    while (in != null && in.hasMore()) {
      names.add(in.text());
    }
    return new DamagedObjects(count, names);
  }

  /** Whether a mend may have changed a unit's containers without its head having heard of that. */
  private boolean hasUntoldMend() throws IOException {
    return catalog.get(Keys.untoldMend(tier)) != null;
  }

  public void setUntoldMend(boolean untold) throws IOException {
    catalog.note(
        transaction -> {
          if (untold) {
            transaction.put(Keys.untoldMend(tier), new ByteWriter());
          } else {
            transaction.delete(Keys.untoldMend(tier));
          }
        });
  }

  /** Whether a mend has work here even if no container is damaged. */
  public boolean hasUnfinishedMend() throws IOException {
    return objects().count() > 0 || hasUntoldMend();
  }

  /** Returns whether that changed anything. */
  public boolean setObjects(List<String> names) throws IOException {
    DamagedObjects now =
        new DamagedObjects(names.size(), names.stream().limit(MAX_KEPT_NAMES).toList());
    if (now.equals(objects())) {
      return false;
    }
    ByteWriter value = new ByteWriter().number(now.count());
    now.names().forEach(value::text);
    catalog.note(transaction -> transaction.put(Keys.damagedObjects(tier), value));
    return true;
  }
}
