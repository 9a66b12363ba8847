package io.tiersift.engine.internal.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.format.ByteWriter;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** Texts that the appliance keeps in the catalog. Some are secrets, so all are sealed. */
public record DocumentTable(Catalog catalog, RegionSealer sealer, RandomGenerator random) {
  public SortedMap<String, String> under(String prefix) throws IOException {
    SortedMap<String, String> documents = new TreeMap<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.forEach(
          CatalogKeys.document(prefix),
          (key, value) ->
              documents.put(
                  CatalogKeys.textOf(key).substring(prefix.length()),
                  new String(
                      sealer.open(
                          RegionSealer.Purpose.DOCUMENT,
                          value.bytes(),
                          "the setting " + CatalogKeys.textOf(key)),
                      UTF_8)));
    }
    return documents;
  }

  public void put(String key, @Nullable String text) throws IOException {
    catalog.change(
        transaction -> {
          if (text == null) {
            transaction.delete(CatalogKeys.document(key));
          } else {
            transaction.put(
                CatalogKeys.document(key),
                new ByteWriter()
                    .bytes(
                        sealer.seal(RegionSealer.Purpose.DOCUMENT, text.getBytes(UTF_8), random)));
          }
        });
  }
}
