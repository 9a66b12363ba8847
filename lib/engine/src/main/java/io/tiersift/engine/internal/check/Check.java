package io.tiersift.engine.internal.check;

import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.EgressBudget;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.random.RandomGenerator;

/** One check of a store. Cleans of the tier that it is examining wait; all else goes on. */
final class Check {
  private final Tiers tiers;
  private final Catalog catalog;
  private final OwnFiles ownFiles;
  private final CheckOptions options;
  private final EgressBudget budget;
  private final Phases phases;
  private final Findings findings = new Findings();

  Check(Tiers tiers, Catalog catalog, OwnFiles ownFiles, CheckOptions options, Progress progress) {
    this.tiers = tiers;
    this.catalog = catalog;
    this.ownFiles = ownFiles;
    this.options = options;
    budget =
        new EgressBudget(
            options
                .egressBudget()
                .orElse(
                    options.repair() ? Long.MAX_VALUE : CheckOptions.DEFAULT_EGRESS_BUDGET_BYTES));
    phases = new Phases(progress);
  }

  CheckReport run() throws IOException {
    List<String> names = tiers.names();
    if (options.tier().isPresent()) {
      if (options.acceptLoss()) {
        throw new StoreException(
            StoreException.Kind.INVALID,
            "a loss of the catalog concerns every tier, so name none to accept it");
      }
      names = List.of(tiers.requireKnown(options.tier().get()));
    }
    if (names.contains(Store.ACTIVE_TIER)) {
      phases.begin("catalog", 0);
      findings.repaired.addAll(ownFiles.verify());
    }
    boolean acceptsLoss = options.acceptLoss() && !catalog.isComplete();
    for (String name : names) {
      try {
        Tier tier = tiers.get(name);
        var _ = tier.domain().maintain(() -> examine(tier, acceptsLoss));
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
        // One tier that is out of reach must not hide the state of the others.
        findings.problems.add(name + " was not checked: " + DiskErrors.describe(e));
      }
    }
    return findings.report(ownFiles.problems());
  }

  private boolean examine(Tier tier, boolean acceptsLoss) throws IOException {
    Domain domain = tier.domain();
    JournalCheck journal = new JournalCheck(tier);
    // In the wrong bucket, or on an unmounted volume, every container would seem to be lost.
    journal.requireInPlace(options.repair());
    domain.containers().verifyIndex().ifPresent(findings.repaired::add);
    List<ContainerRecord> listed = domain.containers().all();
    findings.addSpares(new LocalCopies(domain).addMissingSpares(listed));
    examineContainers(domain, listed);
    findings.containers += listed.size();
    List<String> ofJournal = journal.problems();
    if (options.repair()) {
      repair(domain, acceptsLoss);
    }
    Mend.Outcome outcome = new Mend(tier, tiers, budget, options.repair(), phases).run(true);
    findings.add(outcome);
    if (options.repair()
        && catalog.isComplete()
        && (acceptsLoss || !ofJournal.isEmpty() || !outcome.mended().isEmpty())) {
      journal.publishAfresh();
      findings.repaired.addAll(ofJournal);
    } else {
      findings.problems.addAll(ofJournal);
    }
    return true;
  }

  private void examineContainers(Domain domain, List<ContainerRecord> containers)
      throws IOException {
    phases.begin("containers of " + domain.tier(), containers.size());
    Set<ContainerRecord> read =
        options.readData() ? sampleOf(containers, domain.env().random()) : Set.of();
    ContainerExam.ofAll(domain, budget).run(containers, read::contains, () -> phases.advance(1));
  }

  private Set<ContainerRecord> sampleOf(List<ContainerRecord> containers, RandomGenerator random) {
    List<ContainerRecord> shuffled = new ArrayList<>(containers);
    if (options.samplePercent() < 100) {
      Collections.shuffle(shuffled, random);
    }
    return new HashSet<>(
        shuffled.subList(0, (int) Math.ceil(containers.size() * options.samplePercent() / 100)));
  }

  /**
   * Every table has just been read, so the index is not given up for one that cannot be rebuilt.
   */
  private void repair(Domain domain, boolean acceptsLoss) throws IOException {
    phases.begin("repair of " + domain.tier(), 0);
    domain.containers().rebuildIndex();
    if (domain.store().isCloud()) {
      return;
    }
    List<ContainerRecord> tableless = new ArrayList<>(domain.containers().all());
    tableless.removeIf(container -> !domain.damage().hasLostTable(container.number()));
    int adopted = Adoption.run(domain, tableless);
    if (adopted > 0) {
      findings.repaired.add(
          domain.tier() + ": the catalog had lost track of " + adopted + " containers");
      examineContainers(domain, domain.containers().all());
      domain.containers().rebuildIndex();
    }
    if (acceptsLoss) {
      acceptLoss();
    }
  }

  /**
   * Under the active tier's lock and after the adoption, so that no clean can sweep what that
   * finds.
   */
  private void acceptLoss() throws IOException {
    for (String tier : tiers.names()) {
      // The counts may have followed roots that the catalog has lost.
      new RootLog(catalog, tier).stop();
    }
    catalog.copies().acceptLoss();
    findings.repaired.add("the catalog's loss was accepted, so the store removes and cleans again");
  }
}
