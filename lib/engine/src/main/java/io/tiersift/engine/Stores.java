package io.tiersift.engine;

import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.store.EmbeddedStore;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Opens stores. One process at a time can have a store open. What a store meets and mends by itself
 * goes to the platform logger {@code io.tiersift.engine}.
 */
public final class Stores {
  private Stores() {}

  /**
   * Opens an existing store.
   *
   * @param keyFile the master key, or null for the file {@code key} in the store
   */
  public static Store open(Path directory, @Nullable Path keyFile) throws StoreException {
    return EmbeddedStore.open(directory, keyFile, false, Environment.real(Settings.defaults()))
        .mendingOnClose();
  }

  /** Opens a store, first creating it in a missing or empty directory, and its key if missing. */
  public static Store openOrCreate(Path directory, @Nullable Path keyFile) throws StoreException {
    return EmbeddedStore.open(directory, keyFile, true, Environment.real(Settings.defaults()))
        .mendingOnClose();
  }

  /**
   * Recovers a unit into a store, as {@link Store#recover} does. A missing store is created, but
   * only with a key file that exists and opens the unit.
   */
  public static RecoveryReport recover(
      Path directory, @Nullable Path keyFile, RecoverOptions options, Progress progress)
      throws StoreException {
    return EmbeddedStore.recover(
        directory, keyFile, options, progress, Environment.real(Settings.defaults()));
  }
}
