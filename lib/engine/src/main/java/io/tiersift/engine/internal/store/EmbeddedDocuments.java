package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.attempting;
import static io.tiersift.engine.internal.env.Failures.translating;

import io.tiersift.api.engine.Documents;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.DocumentTable;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** Carries out the calls on documents. */
record EmbeddedDocuments(DocumentTable table) implements Documents {
  @Override
  public SortedMap<String, String> under(String prefix) throws StoreException {
    return translating("read settings", () -> table.under(prefix));
  }

  @Override
  public void put(String key, @Nullable String text) throws StoreException {
    attempting("save a setting", () -> table.put(key, text));
  }
}
