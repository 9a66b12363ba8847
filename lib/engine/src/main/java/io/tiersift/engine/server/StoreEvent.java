package io.tiersift.engine.server;

/**
 * Something that a store has met or done by itself, which no call's result would tell.
 *
 * @param message a sentence for the user, which may name files and objects but holds no secret
 */
public record StoreEvent(Kind kind, String message) {
  /** What happened. */
  public enum Kind {
    /** Stored bytes are missing or wrong. */
    DAMAGE_FOUND,
    /** Something damaged was rebuilt, or restored from another copy. */
    MENDED,
    /** Neither copy of the catalog is complete, so the store deletes nothing. */
    CATALOG_INCOMPLETE,
    /** A write, sync or flush of the store's own files failed. */
    WRITE_FAILED,
    /** A file that nothing needs could not be deleted. */
    DELETE_FAILED,
    /** The store was brought to the current format version. */
    UPGRADED;

    public boolean isTrouble() {
      return this != MENDED && this != UPGRADED;
    }
  }

  /** Hears events, on any thread and perhaps under a lock. So it must not call the store. */
  @FunctionalInterface
  public interface Listener {
    /** Writes to the platform logger {@code io.tiersift.engine}. */
    Listener LOG =
        event ->
            System.getLogger("io.tiersift.engine")
                .log(
                    event.kind().isTrouble()
                        ? System.Logger.Level.WARNING
                        : System.Logger.Level.INFO,
                    event.message());

    void on(StoreEvent event);

    default void report(Kind kind, String message) {
      on(new StoreEvent(kind, message));
    }
  }
}
