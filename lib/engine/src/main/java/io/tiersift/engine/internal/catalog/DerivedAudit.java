package io.tiersift.engine.internal.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.format.Fingerprinter;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Compares the {@link DerivedRecords} of one snapshot with the objects and containers. It adds what
 * each of those implies and takes away what is stored, so it keeps only a sum for each tier and
 * bucket, and one of the hashes of all index keys.
 */
final class DerivedAudit {
  private final Map<String, Totals> differences = new HashMap<>();
  private final Fingerprinter hashes = new Fingerprinter();
  private long indexDifference;

  boolean agreesWith(CatalogSnapshot now) throws IOException {
    now.forEach(
        CatalogKeys.ALL_CONTAINERS,
        (key, value) -> {
          String tier = CatalogKeys.tierOfContainer(key);
          ContainerRecord container = ContainerRecord.readCatalogForm(value);
          add(CatalogKeys.tierTotals(tier), Totals.of(container));
          indexDifference += hashOf(TableHolders.keyOf(tier, container));
        });
    now.forEach(
        CatalogKeys.object(""),
        (key, value) -> expect(ObjectRecord.read(CatalogKeys.textOf(key), value)));
    now.forEach(
        CatalogKeys.kindOf(CatalogKeys.garbage("")),
        (key, value) ->
            add(CatalogKeys.tierTotals(CatalogKeys.tierOfContainer(key)), Totals.read(value)));
    for (byte[] totals : List.of(CatalogKeys.tierTotals(""), CatalogKeys.bucketTotals(""))) {
      now.forEach(totals, (key, value) -> add(key, Totals.read(value).negated()));
    }
    for (byte[] index : List.of(CatalogKeys.objectInTier("", ""), CatalogKeys.tables(""))) {
      now.forEach(CatalogKeys.kindOf(index), (key, _) -> indexDifference -= hashOf(key));
    }
    return indexDifference == 0 && differences.values().stream().allMatch(Totals.ZERO::equals);
  }

  private void expect(ObjectRecord object) {
    add(CatalogKeys.bucketTotals(object.id().bucket()), Totals.of(object));
    for (String tier : object.tiers()) {
      add(CatalogKeys.tierTotals(tier), Totals.of(object, tier));
      indexDifference += hashOf(CatalogKeys.objectInTier(tier, object.entry()));
    }
  }

  private void add(byte[] key, Totals totals) {
    differences.merge(new String(key, UTF_8), totals, Totals::plus);
  }

  private long hashOf(byte[] key) {
    return hashes.of(0, key, 0, key.length).word0();
  }
}
