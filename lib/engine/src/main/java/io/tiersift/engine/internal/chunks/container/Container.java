package io.tiersift.engine.internal.chunks.container;

import io.tiersift.format.ContainerTable;
import io.tiersift.format.journal.ContainerRecord;
import java.util.List;

/** A listed container, with its table. */
public record Container(ContainerRecord listing, ContainerTable table) {
  public long number() {
    return listing.number();
  }

  public List<Region> regions() {
    return Region.allOf(table);
  }
}
