package io.tiersift.engine.internal.tiering.move;

import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.container.TableScan;
import io.tiersift.engine.internal.gc.mark.ChunkSelection;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.function.Predicate;

/** Adds the bases of selected deltas to a selection, for an estimate. */
record SelectedBases(TableScan tables, Predicate<Fingerprint> slice) {
  /**
   * Adds the bases of the deltas that pass a test. Nothing is known of a delta outside the slice,
   * so it is taken to be like the last one before it that is inside: neighbours were written
   * together.
   */
  void addTo(ChunkSelection selection, ChunkSizeSum.Filter isSelected) throws IOException {
    tables.forEach(
        container -> {
          boolean takes = false;
          for (Region region : container.regions()) {
            ChunkList chunks = region.chunks();
            for (int i = 0; chunks.areDeltas() && i < chunks.size(); i++) {
              Fingerprint chunk = chunks.fingerprint(i);
              takes = slice.test(chunk) ? isSelected.takes(chunk) : takes;
              if (takes) {
                chunks.delta(i).bases().stream().filter(slice).forEach(selection::add);
              }
            }
          }
        });
  }
}
