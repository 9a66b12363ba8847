package io.tiersift.api.engine;

import io.tiersift.engine.StoreException;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/**
 * Keeps small texts for the engine's user, such as the appliance's settings. They are stored
 * encrypted, in the catalog.
 */
public interface Documents {
  /** Returns the texts whose keys start with a prefix, by the rest of their keys. */
  SortedMap<String, String> under(String prefix) throws StoreException;

  /** Stores a text, or with null deletes it. */
  void put(String key, @Nullable String text) throws StoreException;
}
