package io.tiersift.engine.internal.gc.count;

import static io.tiersift.engine.internal.gc.count.StaleCountsException.failureOf;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.catalog.Totals;
import io.tiersift.engine.internal.chunks.domain.CountFiles;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Phases;
import java.io.IOException;
import java.util.Optional;

/**
 * A domain's reference counts on disk: their database, and the catalog's log of the roots that they
 * have yet to count. Whoever changes them holds the domain's maintenance lock.
 */
public final class StoredCounts {
  private final DomainReader domain;
  private final CountFiles files;
  private final Catalog catalog;
  private final RootLog rootLog;

  public StoredCounts(DomainReader domain, CountFiles files, Catalog catalog) {
    this.domain = domain;
    this.files = files;
    this.catalog = catalog;
    rootLog = new RootLog(catalog, domain.tier());
  }

  /** Whether the domain keeps counts. */
  boolean exist() throws IOException {
    return rootLog.span() != null;
  }

  /** Opens the counts at their checkpoint, or returns empty if they have none. */
  Optional<ReferenceCounter> resume(Phases phases) throws IOException {
    return ReferenceCounter.resume(domain, catalog, files.open(), phases);
  }

  /**
   * Builds the counts from scratch. Returns why it could not, which only costs the next clean some
   * time.
   */
  public Optional<String> rebuild(Phases phases) throws IOException {
    Optional<String> failure = failureOf(() -> build(phases));
    if (failure.isPresent()) {
      discard();
    }
    return failure.map(
        why ->
            "the reference counts of %s were not built, so its next clean marks in full: %s"
                .formatted(domain.tier(), why));
  }

  private void build(Phases phases) throws IOException {
    discard();
    // Building frees no space, so it does not use the disk's reserve.
    catalog
        .reserve()
        .admitData(
            domain.totals().get(Totals.Figure.CHUNKS) * ReferenceCounter.DISK_BYTES_PER_CHANGE);
    rootLog.start(domain.env().random());
    ReferenceCounter.countAll(domain, catalog, files.open(), phases);
  }

  /**
   * Deletes the counts and the log of roots. The log is stopped first, since without it no count is
   * trusted, whatever is left of the files.
   */
  void discard() throws IOException {
    rootLog.stop();
    files.destroy();
    rootLog.purge();
  }

  /** Returns the size of the counts on disk, or 0 if there are none that can be read. */
  public long sizeBytes() {
    try {
      return exist() ? files.open().sizeBytes() : 0;
    } catch (IOException e) {
      // The next clean reports the failure, and builds the counts anew.
      return 0;
    }
  }
}
