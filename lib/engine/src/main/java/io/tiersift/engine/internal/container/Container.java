package io.tiersift.engine.internal.container;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.format.ContainerTable;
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
