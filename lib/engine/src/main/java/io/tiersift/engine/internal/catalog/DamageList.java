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
   * @param names the names of the first thousand
   */
  public record DamagedObjects(long count, List<String> names) {}

  private final Catalog catalog;
  private final String tier;

  public DamageList(Catalog catalog, String tier) {
    this.catalog = catalog;
    this.tier = tier;
  }

  /** Returns the damage record of each damaged container, by container number. */
  public NavigableMap<Long, DamageRecord> containers() throws IOException {
    NavigableMap<Long, DamageRecord> records = new TreeMap<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.forEach(
          CatalogKeys.damagedContainers(tier),
          (key, value) -> records.put(CatalogKeys.numberOf(key), DamageRecord.read(value)));
    }
    return records;
  }

  /**
   * Stores a container's damage record, or clears it if {@code damage} is null. A record for a
   * container that is no longer listed is dropped.
   */
  public void put(long container, @Nullable DamageRecord damage) throws IOException {
    byte[] key = CatalogKeys.numbered(CatalogKeys.damagedContainers(tier), container);
    catalog.change(
        transaction -> {
          if (damage == null || new ContainerList(catalog, tier).find(container) == null) {
            transaction.delete(key);
          } else {
            transaction.put(key, damage.write());
          }
        });
  }

  public DamagedObjects objects() throws IOException {
    ByteReader in = catalog.get(CatalogKeys.damagedObjects(tier));
    long count = in == null ? 0 : in.number();
    List<String> names = new ArrayList<>();
    while (in != null && in.hasMore()) {
      names.add(in.text());
    }
    return new DamagedObjects(count, names);
  }

  /**
   * Whether a mend may have changed a unit's containers without publishing that in the unit's
   * journal.
   */
  private boolean hasUnpublishedMend() throws IOException {
    return catalog.get(CatalogKeys.unpublishedMend(tier)) != null;
  }

  public void setUnpublishedMend(boolean unpublished) throws IOException {
    catalog.change(
        transaction -> {
          if (unpublished) {
            transaction.put(CatalogKeys.unpublishedMend(tier), new ByteWriter());
          } else {
            transaction.delete(CatalogKeys.unpublishedMend(tier));
          }
        });
  }

  /** Whether a mend has work here even if no container is damaged. */
  public boolean hasUnfinishedMend() throws IOException {
    return objects().count() > 0 || hasUnpublishedMend();
  }

  /** Records which objects are damaged, and returns whether that differs from what was recorded. */
  public boolean setObjects(List<String> names) throws IOException {
    DamagedObjects now =
        new DamagedObjects(names.size(), names.stream().limit(MAX_KEPT_NAMES).toList());
    if (now.equals(objects())) {
      return false;
    }
    ByteWriter value = new ByteWriter().number(now.count());
    now.names().forEach(value::text);
    catalog.change(transaction -> transaction.put(CatalogKeys.damagedObjects(tier), value));
    return true;
  }
}
