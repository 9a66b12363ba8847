package io.tiersift.api.engine;

import io.tiersift.engine.StoreException;
import io.tiersift.format.Lane;
import io.tiersift.format.wire.Outline;
import org.jspecify.annotations.Nullable;

/**
 * Reads one lane's outline a page at a time, and keeps the last page. Pages grow while they are
 * read in order. For one thread.
 */
public final class LanePages {
  private static final int FIRST_PAGE_BYTES = 16 << 10;

  private final Revision revision;
  private final Lane lane;
  private @Nullable Outline page;
  private long pageStart;
  private int pageBytes;

  public LanePages(Revision revision, Lane lane) {
    this.revision = revision;
    this.lane = lane;
  }

  /** Returns a page that covers an offset, which must lie within the object. */
  public Outline at(long offset) throws StoreException {
    if (page == null || offset < pageStart || offset >= page.end()) {
      boolean follows =
          page != null && offset >= pageStart && offset - page.end() <= page.end() - pageStart;
      pageBytes = follows ? Math.min(2 * pageBytes, Outline.MAX_BYTES) : FIRST_PAGE_BYTES;
      page = revision.outline(lane, offset, pageBytes);
      pageStart = offset;
    }
    return page;
  }
}
