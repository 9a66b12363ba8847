package io.tiersift.files.restore;

import io.tiersift.engine.StoreException;
import io.tiersift.files.posix.FileError;
import io.tiersift.files.posix.Name;
import io.tiersift.files.tar.Entry;
import io.tiersift.files.tar.TarFormatException;
import io.tiersift.files.work.Warnings;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;

/**
 * Counts the entries that an extraction has restored, and warns of those that failed. Any thread
 * may call it.
 */
final class ExtractionTally {
  private static final int MAX_REMEMBERED = 100_000;

  private final Warnings warnings;
  private final LongAdder entries = new LongAdder();
  private final LongAdder bytes = new LongAdder();
  private final LongAdder foreignOwners = new LongAdder();
  private final Set<Name> failed = ConcurrentHashMap.newKeySet();

  ExtractionTally(Warnings warnings) {
    this.warnings = warnings;
  }

  void restored(Entry entry) {
    entries.increment();
    bytes.add(entry.size());
  }

  /**
   * Records that an entry was not restored, and warns of it. It throws instead if every later entry
   * would fail too, as on a full disk.
   */
  void failed(Entry entry, IOException why) throws IOException {
    if (why instanceof StoreException refusal
        ? refusal.kind() != StoreException.Kind.DAMAGED
        : !(why instanceof FileError || why instanceof TarFormatException)) {
      throw why;
    } else if (why instanceof FileError error
        && (error.is(FileError.Code.FULL) || error.is(FileError.Code.OVER_QUOTA))) {
      throw new IOException("cannot write " + entry.name() + ": " + why.getMessage(), why);
    }
    if (failed.size() < MAX_REMEMBERED) {
      failed.add(entry.name());
    }
    boolean exists = why instanceof FileError error && error.is(FileError.Code.EXISTS);
    warnings.add(
        entry.name(),
        "not restored: " + (exists ? "it exists; --overwrite replaces it" : why.getMessage()));
  }

  /**
   * Whether the entry of this name may have failed. If so, a file of that name on disk may be an
   * unrelated one.
   */
  boolean mayHaveFailed(Name name) {
    return failed.size() >= MAX_REMEMBERED || failed.contains(name);
  }

  void lost(Entry entry, String what) {
    warnings.add(entry.name(), what);
  }

  void lost(String what) {
    warnings.add(what);
  }

  void lostOwner() {
    foreignOwners.increment();
  }

  Extraction.Report report() {
    if (foreignOwners.sum() > 0) {
      warnings.add(
          "some owners were not restored (%d), nor the setuid and setgid bits of those entries; that takes root"
              .formatted(foreignOwners.sum()));
    }
    return new Extraction.Report(entries.sum(), bytes.sum());
  }
}
