package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.CleanReport.Way;
import io.tiersift.engine.internal.gc.mark.Expansion;
import io.tiersift.format.journal.ContainerRecord;
import java.util.Collections;
import java.util.List;

/**
 * Says how each region of one container is to be copied. It is decided once, by a {@link
 * RegionRouter}: the plan prices it, and the copy follows it. It holds no table, so a plan for many
 * containers stays small.
 *
 * @param byRegion the choices, by the index of the region
 * @param otherwise the choice for a region beyond that list, which the plan found dead but a writer
 *     has used again since
 * @param expansion the deltas that are stored whole when they are copied
 */
public record ContainerRoute(List<Choice> byRegion, Choice otherwise, Expansion expansion) {
  /** Returns the route of a container that is read from the local disk. */
  public static ContainerRoute local(Expansion expansion) {
    return new ContainerRoute(List.of(), Choice.COPY_CHUNKS, expansion);
  }

  /** How one region is copied, and from where. */
  public enum Choice {
    COPY_CHUNKS(Way.COPY_CHUNKS),
    COPY_REGIONS(Way.COPY_REGIONS),
    COPY_REGIONS_BY_PROVIDER(Way.COPY_REGIONS_BY_PROVIDER),
    COPY_CHUNKS_OVER_WAN(Way.COPY_CHUNKS_OVER_WAN),
    COPY_CHUNKS_FROM_ACTIVE_TIER(Way.COPY_CHUNKS_OVER_WAN),
    COPY_CHUNKS_IN_CLOUD(Way.COPY_CHUNKS_IN_CLOUD);

    private final Way way;

    Choice(Way way) {
      this.way = way;
    }
  }

  /**
   * Adds the regions that are live now to a routing. Whatever the plan thought, none of them is
   * left out.
   */
  public void addTo(RegionsByWay routing, ContainerRecord container, List<LiveRegion> liveRegions) {
    if (!liveRegions.isEmpty()) {
      routing.addSource(container.number());
    }
    // A run that has lost a region to a newer copy may have become too short for the provider.
    boolean runsAreWhole =
        Collections.frequency(byRegion, Choice.COPY_REGIONS_BY_PROVIDER)
            == liveRegions.stream()
                .filter(
                    live ->
                        !live.kept().isEmpty()
                            && choiceFor(live) == Choice.COPY_REGIONS_BY_PROVIDER)
                .count();
    for (LiveRegion live : liveRegions) {
      Choice choice =
          choiceFor(live) == Choice.COPY_REGIONS_BY_PROVIDER && !runsAreWhole
              ? Choice.COPY_REGIONS
              : choiceFor(live);
      routing.add(live, choice.way, choice == Choice.COPY_CHUNKS_FROM_ACTIVE_TIER);
    }
  }

  private Choice choiceFor(LiveRegion live) {
    int index = live.region().index();
    return index < byRegion.size() ? byRegion.get(index) : otherwise;
  }
}
