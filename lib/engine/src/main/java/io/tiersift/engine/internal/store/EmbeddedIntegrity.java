package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.translating;

import io.tiersift.api.engine.Health;
import io.tiersift.api.engine.IntegrityOperations;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.integrity.Integrity;
import java.util.Optional;

/** Carries out checks and scrubs, and reports known damage. */
record EmbeddedIntegrity(Integrity integrity, Catalog catalog) implements IntegrityOperations {
  @Override
  public CheckReport check(CheckOptions options, OperationControl control) throws StoreException {
    return translating("check the store", () -> integrity.check(options, control));
  }

  @Override
  public CheckReport scrub(ScrubOptions options, OperationControl control) throws StoreException {
    return translating("scrub the store", () -> integrity.scrub(options, control));
  }

  @Override
  public Health health() throws StoreException {
    return translating("read the catalog", integrity::health);
  }

  @Override
  public Optional<String> catalogLoss() {
    return catalog.loggedMap().loss();
  }

  @Override
  public boolean wantsMending() {
    return integrity.wantsMending();
  }
}
