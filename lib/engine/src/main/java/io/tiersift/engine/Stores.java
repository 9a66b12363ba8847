package io.tiersift.engine;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.embedded.Engines;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Opens stores. One process at a time can have a store open. Damage that a store finds or mends by
 * itself is reported to the platform logger {@code io.tiersift.engine}.
 */
public final class Stores {
  private Stores() {}

  /**
   * Opens an existing store.
   *
   * @param keyFile the master key, or null for the file {@code key} in the store
   */
  public static Store open(Path directory, @Nullable Path keyFile) throws StoreException {
    return Engines.openForCommand(directory, keyFile, false, StoreEvent.Listener.LOG);
  }

  /**
   * Opens a store. If the directory is missing or empty, it first creates the store, and the key
   * file too if that is missing.
   */
  public static Store openOrCreate(Path directory, @Nullable Path keyFile) throws StoreException {
    return Engines.openForCommand(directory, keyFile, true, StoreEvent.Listener.LOG);
  }

  /**
   * Recovers a unit into a store, as {@link Store#recover} does. A missing store is created, but
   * only with a key file that exists and opens the unit.
   *
   * <p>Given the URL of a replica, it makes a whole new store in an empty directory. The report
   * then counts the objects of all tiers, and its unit has the name of the active tier.
   */
  public static RecoveryReport recover(
      Path directory, @Nullable Path keyFile, RecoverOptions options, Progress progress)
      throws StoreException {
    OperationControl control = OperationControl.reportingTo(progress);
    return Engines.isReplica(options.url())
        ? Engines.recoverStore(directory, keyFile, options, control).asRecoveryReport()
        : Engines.recoverUnit(directory, keyFile, options, control);
  }
}
