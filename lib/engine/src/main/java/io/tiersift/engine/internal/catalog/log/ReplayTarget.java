package io.tiersift.engine.internal.catalog.log;

import io.tiersift.engine.internal.env.Changes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Receives a catalog that is replayed from a replica. A <em>bookmark</em> says how far the replay
 * has got, and means nothing to the target. One that keeps it spares the next replay the snapshot.
 */
public interface ReplayTarget {
  /** For a replay that only looks for damage. */
  ReplayTarget NONE =
      new ReplayTarget() {
        @Override
        public void reset() {}

        @Override
        public void apply(Changes changes, byte @Nullable [] bookmark) {}
      };

  /** Returns the bookmark that came with the last changes, if the target keeps it. */
  default byte @Nullable [] bookmark() throws IOException {
    return null;
  }

  /** Forgets all that was applied, before a snapshot. */
  void reset() throws IOException;

  /**
   * Applies changes atomically.
   *
   * @param bookmark null while a snapshot is not yet whole
   */
  void apply(Changes changes, byte @Nullable [] bookmark) throws IOException;
}
