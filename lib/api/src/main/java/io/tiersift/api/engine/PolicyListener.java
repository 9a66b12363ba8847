package io.tiersift.api.engine;

import io.tiersift.engine.MoveReport;
import io.tiersift.engine.StoreException;

/** Is told of each expiry and move that a pass of the policies makes. */
public interface PolicyListener {
  PolicyListener NONE = new PolicyListener() {};

  default void expired(ObjectId object) {}

  default void moved(String unit, MoveReport report) {}

  default void failedToMove(String unit, StoreException why) {}
}
