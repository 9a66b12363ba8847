package io.tiersift.engine.internal.chunks.container;

import io.tiersift.format.ChunkList;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Extent;
import io.tiersift.format.RegionEntry;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One region of one container. Equal to another if both name the same sealed bytes. */
public record Region(ContainerTable table, int index) {
  public static List<Region> allOf(ContainerTable table) {
    return IntStream.range(0, table.regions().size())
        .mapToObj(index -> new Region(table, index))
        .toList();
  }

  /** Groups regions by their container, keeping their order. */
  public static Collection<List<Region>> byContainer(Collection<Region> regions) {
    return regions.stream()
        .collect(Collectors.groupingBy(Region::container, LinkedHashMap::new, Collectors.toList()))
        .values();
  }

  /** Returns the table of a new container that holds copies of these regions, in this order. */
  public static ContainerTable joined(ContainerId id, List<Region> regions) {
    return new ContainerTable(id, regions.stream().map(Region::entry).toList());
  }

  /** Groups regions that follow each other without a gap. */
  public static List<List<Region>> runs(List<Region> regions) {
    List<List<Region>> runs = new ArrayList<>();
    for (Region region : regions) {
      if (runs.isEmpty() || !runs.getLast().getLast().extent().isFollowedBy(region.extent(), 0)) {
        runs.add(new ArrayList<>());
      }
      runs.getLast().add(region);
    }
    return runs;
  }

  public ContainerId container() {
    return table.id();
  }

  public RegionEntry entry() {
    return table.regions().get(index);
  }

  public ChunkList chunks() {
    return entry().chunks();
  }

  public boolean holdsDeltas() {
    return chunks().areDeltas();
  }

  public int offset() {
    return table.offset(index);
  }

  public int sealedBytes() {
    return entry().sealedBytes();
  }

  public Extent extent() {
    return new Extent(container(), offset(), sealedBytes());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Region that
        && index == that.index
        && container().equals(that.container());
  }

  @Override
  public int hashCode() {
    return (int) container().low() + index;
  }

  @Override
  public String toString() {
    return "region " + index + " of container " + container();
  }
}
