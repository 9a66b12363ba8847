package io.tiersift.api.engine;

import io.tiersift.engine.RotationReport;
import io.tiersift.engine.StoreException;

/** Exports and replaces the master key. */
public interface KeyOperations {
  String exportKey() throws StoreException;

  RotationReport rotateKey() throws StoreException;
}
