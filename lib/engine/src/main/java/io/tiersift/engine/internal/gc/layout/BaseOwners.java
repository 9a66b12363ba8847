package io.tiersift.engine.internal.gc.layout;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.function.BiConsumer;

/** Gives each base the owners of its deltas, since it lives as long as they do. */
record BaseOwners(DomainReader domain, SignatureTable table, Phases phases) {
  /** Returns how many chunks {@link #admitDeltas} can add at most. */
  static long mostDeltasIn(DomainReader domain) throws IOException {
    return withDeltas(domain).sum(ContainerRecord::chunks);
  }

  /** Admits the deltas of the bases that the table has, so that a scan finds their owners. */
  void admitDeltas() throws IOException {
    forEachUse(
        (delta, base) -> {
          if (table.has(base)) {
            var _ = table.admit(delta);
          }
        });
  }

  void handDown() throws IOException {
    forEachUse((delta, base) -> table.join(base, table.get(delta)));
  }

  private void forEachUse(BiConsumer<Fingerprint, Fingerprint> visitor) throws IOException {
    domain
        .scanTables(withDeltas(domain), phases)
        .forEach(
            container -> {
              for (Region region : container.regions()) {
                ChunkList chunks = region.chunks();
                for (int i = 0; chunks.areDeltas() && i < chunks.size(); i++) {
                  for (Fingerprint base : chunks.delta(i).bases()) {
                    visitor.accept(chunks.fingerprint(i), base);
                  }
                }
              }
            });
  }

  private static ContainerSequence withDeltas(DomainReader domain) throws IOException {
    return domain.containers().all().filter(ContainerRecord::hasDeltas);
  }
}
