package io.tiersift.engine.internal.chunks.container;

import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.journal.ContainerRecord;

/**
 * Hears of the damage that reads meet. A container that it hears of may have been unlisted
 * meanwhile.
 */
public interface DamageListener {
  DamageListener NONE =
      new DamageListener() {
        @Override
        public void add(ContainerRecord listing, DamageRecord damage) {}

        @Override
        public void add(ContainerTable table, DamageRecord damage) {}
      };

  void add(ContainerRecord listing, DamageRecord damage);

  void add(ContainerTable table, DamageRecord damage);
}
