package io.tiersift.engine.internal.gc.mark;

import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Decides which copy of a live chunk a clean keeps. A copy gives way only to one in a newer
 * container, so two cannot each be dropped in favour of the other, and only to one whose container
 * has lost no chunks. A whole copy never gives way to a delta, since it may be a base.
 */
public record NewerCopies(DomainReader domain, ChunkSet live) {
  /**
   * Returns the copy that is kept in place of one, which may be that one itself. Any thread may
   * call this.
   */
  public ChunkLocation keptInPlaceOf(Container holder, Region region, int chunk)
      throws IOException {
    ChunkLocation own = new ChunkLocation(holder.number(), region, chunk);
    for (long number : domain.containers().candidates(own.fingerprint())) {
      Container newer =
          number > holder.number() && !domain.damage().hasLostChunks(number)
              ? domain.containers().find(number)
              : null;
      ChunkLocation standIn = newer == null ? null : standInFor(own, newer);
      if (standIn != null) {
        return standIn;
      }
    }
    // Joining regions can bring two copies into one container.
    ChunkLocation first = standInFor(own, holder);
    return first == null || first.region().equals(region) ? own : first;
  }

  private @Nullable ChunkLocation standInFor(ChunkLocation own, Container container)
      throws IOException {
    for (ChunkLocation other : ChunkLocation.in(container, own.fingerprint())) {
      ChunkLocation standIn = asStandInFor(own, other);
      if (standIn != null) {
        return standIn;
      }
    }
    return null;
  }

  private @Nullable ChunkLocation asStandInFor(ChunkLocation own, ChunkLocation other)
      throws IOException {
    if (!other.isDelta()) {
      return other;
    }
    if (!own.isDelta()) {
      return null;
    }
    if (own.neededBases().containsAll(other.neededBases())) {
      return other;
    }
    // The chunk may have been dead when the bases were pinned. So the clean does as a writer would:
    // it relies only on bases outside the condemned containers, and makes them live.
    ChunkLocation usable = domain.newFinderOfLastingCopies().withBases(other);
    if (usable != null) {
      live.addAll(other.neededBases());
    }
    return usable;
  }
}
