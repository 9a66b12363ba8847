package io.tiersift.engine.internal.check;

import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Health;
import io.tiersift.engine.Progress;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.ScrubQueue;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.EgressBudget;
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
  private final OwnFiles ownFiles;
  private final Domain active;
  private final ScrubQueue queue;
  private final ScrubOptions options;
  private final EgressBudget budget;
  private final Phases phases;
  private final Findings findings = new Findings();

  Scrub(
      Integrity integrity,
      OwnFiles ownFiles,
      Domain active,
      ScrubOptions options,
      Progress progress) {
    this.integrity = integrity;
    this.ownFiles = ownFiles;
    this.active = active;
    this.options = options;
    queue = new ScrubQueue(active.catalog(), active.env().clock());
    budget = new EgressBudget(options.egressBudget());
    phases = new Phases(progress);
  }

  CheckReport run() throws IOException {
    long start = active.env().clock().millis();
    long dueBefore = start - options.olderThan().toMillis();
    long lastNumber = active.containers().lastNumber();
    mend();
    phases.begin("scrub", 0);
    if (queue.areOwnFilesDue(dueBefore)) {
      findings.repaired.addAll(ownFiles.verify());
      active.containers().verifyIndex().ifPresent(findings.repaired::add);
      queue.noteOwnFilesVerified(start);
    }
    for (int verified;
        (verified = active.maintain(() -> verifyBatch(start, dueBefore, lastNumber))) > 0; ) {
      // Outside the lock, since this is where a job rests for the sake of backups.
      phases.advance(verified);
      if (integrity.wantsMending()) {
        mend();
        phases.begin("scrub", 0);
      }
    }
    Health health = integrity.health();
    findings.problems.addAll(health.containerProblems());
    findings.damagedObjects.addAll(health.damagedObjects());
    return findings.report(ownFiles.problems());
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
      findings.addSpares(new LocalCopies(active).addMissingSpares(listed));
      ContainerExam.ofSome(active, budget).run(listed, _ -> true, () -> {});
      findings.containers += listed.size();
      // Not before the start, or a clock that is set back would make this scrub endless.
      queue.noteVerified(due, Math.max(start, active.env().clock().millis()));
    }
    return due.size();
  }

  /** Only the last mend's problems still hold. */
  private void mend() throws IOException {
    findings.problems.clear();
    for (Mend.Outcome outcome : integrity.mendKnownDamage(budget, false, phases)) {
      findings.repaired.addAll(outcome.mended());
      findings.problems.addAll(outcome.problems());
    }
  }
}
