package io.tiersift.engine.internal.catalog;

import java.io.IOException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The records of the namespace, as a snapshot or a transaction sees them. */
interface Entries {
  @Nullable ObjectRecord at(String entry) throws IOException;

  /** Returns the newest of a name's old versions and delete markers below a stamp that passes. */
  @Nullable ObjectRecord newestInHistory(String name, long belowStamp, Predicate<ObjectRecord> test)
      throws IOException;
}
