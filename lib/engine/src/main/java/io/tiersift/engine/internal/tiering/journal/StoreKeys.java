package io.tiersift.engine.internal.tiering.journal;

import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.format.FormatException;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import io.tiersift.format.journal.Head;
import java.util.random.RandomGenerator;

/** What a store's own file and key file hold: its identity, and the keys in the clear. */
public final class StoreKeys {
  private final long storeId;
  private final SealingKey activeTier;
  private volatile MasterKey master;

  public StoreKeys(long storeId, MasterKey master, SealingKey activeTier) {
    this.storeId = storeId;
    this.master = master;
    this.activeTier = activeTier;
  }

  public long storeId() {
    return storeId;
  }

  /**
   * Returns the active tier's key. It also wraps the catalog's copies of the units' keys, so a
   * rotation of the master key leaves those alone.
   */
  public SealingKey activeTier() {
    return activeTier;
  }

  public MasterKey master() {
    return master;
  }

  /** Replaces the master key in memory. Call it once the key file holds the new key. */
  public void setMaster(MasterKey master) {
    this.master = master;
  }

  public SealingKey keyOf(UnitRecord unit) throws FormatException {
    return activeTier.unwrap(unit.wrappedKey(), "the key of unit " + unit.name());
  }

  /** Seals a head so that the master key alone opens it. */
  public byte[] seal(Head head, SealingKey unitKey, RandomGenerator random) {
    return head.seal(master.wrap(unitKey, random), new RegionSealer(unitKey), random);
  }
}
