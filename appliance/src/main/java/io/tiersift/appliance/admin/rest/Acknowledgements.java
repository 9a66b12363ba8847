package io.tiersift.appliance.admin.rest;

import io.tiersift.api.engine.Engine;
import io.tiersift.engine.StoreException;
import jakarta.inject.Singleton;

/** Gives the answer to a call that has stored a setting. */
@Singleton
final class Acknowledgements {
  private final Engine engine;

  Acknowledgements(Engine engine) {
    this.engine = engine;
  }

  /**
   * Waits until a synchronous replica has the setting. The setting is in force by then, so new
   * credentials for the replica itself can be put while the old ones fail.
   */
  Done done() throws StoreException {
    engine.replication().acknowledge();
    return new Done();
  }
}
