package io.tiersift.api.engine;

import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.StoreException;
import java.util.Optional;

/** Finds, mends and reports damage. */
public interface IntegrityOperations {
  /** How much data a mend downloads from units at most, unless it is told otherwise. */
  long DEFAULT_EGRESS_BUDGET_BYTES = 64 << 20;

  CheckReport check(CheckOptions options, OperationControl control) throws StoreException;

  CheckReport scrub(ScrubOptions options, OperationControl control) throws StoreException;

  /** Returns the damage that is known. It reads no container. */
  Health health() throws StoreException;

  /** Says why the catalog may be incomplete, if it may. The call is cheap. */
  Optional<String> catalogLoss();

  /** Whether damage has been met, or lost chunks stored anew, since the last mend. */
  boolean wantsMending();
}
