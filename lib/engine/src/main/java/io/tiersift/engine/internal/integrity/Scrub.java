package io.tiersift.engine.internal.integrity;

import io.tiersift.api.engine.Health;
import io.tiersift.api.engine.IntegrityOperations;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.ScrubQueue;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Reads and verifies the containers of the active tier that are due, the least recently verified
 * first, and mends what it finds. Each batch is noted in the catalog, so the next scrub goes on
 * where one was stopped. Cleans wait for one batch at most.
 */
final class Scrub {
  private static final int CONTAINERS_PER_BATCH = 8;

  private final Integrity integrity;
  private final TopLevelFiles topLevelFiles;
  private final Domain active;
  private final ScrubQueue queue;
  private final ScrubOptions options;
  private final EgressBudget budget;
  private final Phases phases;
  private final CheckFindings findings = new CheckFindings();

  Scrub(
      Integrity integrity,
      TopLevelFiles topLevelFiles,
      Domain active,
      ScrubOptions options,
      OperationControl control) {
    this.integrity = integrity;
    this.topLevelFiles = topLevelFiles;
    this.active = active;
    this.options = options;
    queue = new ScrubQueue(active.catalog(), active.env().clock());
    budget =
        new EgressBudget(
            options.egressBudget().orElse(IntegrityOperations.DEFAULT_EGRESS_BUDGET_BYTES));
    phases = new Phases(control);
  }

  CheckReport run() throws IOException {
    long start = active.env().clock().millis();
    long dueBefore = start - options.olderThan().toMillis();
    long lastNumber = active.containers().lastNumber();
    mend();
    phases.begin("scrub", 0);
    if (queue.areTopLevelFilesDue(dueBefore)) {
      findings.repaired.addAll(topLevelFiles.verify());
      active.containers().verifyIndex().ifPresent(findings.repaired::add);
      queue.noteTopLevelFilesVerified(start);
    }
    for (int verified;
        (verified = active.maintain(() -> verifyBatch(start, dueBefore, lastNumber))) > 0; ) {
      // Outside the lock, since this is where a job pauses to make way for backups.
      phases.advance(verified);
      if (integrity.wantsMending()) {
        mend();
        phases.begin("scrub", 0);
      }
    }
    Health health = integrity.health();
    findings.problems.addAll(health.containerProblems());
    findings.damagedObjects.addAll(health.damagedObjects());
    return findings.report(topLevelFiles.problems());
  }

  private int verifyBatch(long start, long dueBefore, long lastNumber) throws IOException {
    List<ScrubQueue.Item> due = queue.due(dueBefore, start, lastNumber, CONTAINERS_PER_BATCH);
    List<ContainerRecord> listed = new ArrayList<>();
    for (ScrubQueue.Item item : due) {
      ContainerRecord listing = active.containers().listing(item.container());
      if (listing != null) {
        listed.add(listing);
      }
    }
    if (!due.isEmpty()) {
      findings.addSpares(
          new LocalCopies(active.store(), active.reserve()).addMissingSpares(listed));
      ContainerExam.ofSome(active, budget).run(ContainerSequence.of(listed), _ -> true, () -> {});
      findings.containers += listed.size();
      // Not before the start, or a clock that is set back would make this scrub endless.
      queue.noteVerified(due, Math.max(start, active.env().clock().millis()));
    }
    return due.size();
  }

  /**
   * Mends the known damage. The problems of earlier mends are dropped, since only the last one's
   * still hold.
   */
  private void mend() throws IOException {
    findings.problems.clear();
    for (Mend.Outcome outcome : integrity.mendKnownDamage(budget, false, phases)) {
      findings.repaired.addAll(outcome.mended());
      findings.problems.addAll(outcome.problems());
    }
  }
}
