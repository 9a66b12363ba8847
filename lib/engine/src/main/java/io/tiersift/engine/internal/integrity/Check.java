package io.tiersift.engine.internal.integrity;

import io.tiersift.api.engine.IntegrityOperations;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.JournalOutbox;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.chunks.domain.Domain;
import io.tiersift.engine.internal.chunks.domain.EgressBudget;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.tiering.replica.ReplicaAudit;
import io.tiersift.engine.internal.tiering.replica.Replication;
import io.tiersift.engine.internal.tiering.tier.Tier;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.disk.DiskErrors;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;

/**
 * Runs one check of a store. Cleans of the tier that it is examining wait, and all else goes on.
 */
final class Check {
  private final Tiers tiers;
  private final Catalog catalog;
  private final TopLevelFiles topLevelFiles;
  private final Replication replication;
  private final CheckOptions options;
  private final EgressBudget budget;
  private final Phases phases;
  private final CheckFindings findings = new CheckFindings();

  Check(
      Tiers tiers,
      Catalog catalog,
      TopLevelFiles topLevelFiles,
      Replication replication,
      CheckOptions options,
      OperationControl control) {
    this.tiers = tiers;
    this.catalog = catalog;
    this.topLevelFiles = topLevelFiles;
    this.replication = replication;
    this.options = options;
    budget =
        new EgressBudget(
            options
                .egressBudget()
                .orElse(
                    options.repair()
                        ? Long.MAX_VALUE
                        : IntegrityOperations.DEFAULT_EGRESS_BUDGET_BYTES));
    phases = new Phases(control);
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
      findings.repaired.addAll(topLevelFiles.verify());
    }
    findings.problems.addAll(new UnitList(catalog).unfinishedRecoveries());
    boolean acceptsLoss = options.acceptLoss() && !catalog.isComplete();
    if (acceptsLoss) {
      // A unit that is out of reach now has a head that may name what the catalog is about to give
      // up.
      for (UnitRecord unit : new UnitList(catalog).all()) {
        new JournalOutbox(catalog, unit.name()).setSnapshotDue(!unit.readOnly());
      }
    }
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
    return findings.report(topLevelFiles.problems());
  }

  private boolean examine(Tier tier, boolean acceptsLoss) throws IOException {
    Domain domain = tier.domain();
    JournalCheck journal = JournalCheck.of(tier);
    // In the wrong bucket, or on an unmounted volume, every container would seem to be lost.
    journal.requireInPlace(options.repair());
    domain.containers().verifyIndex().ifPresent(findings.repaired::add);
    ContainerSequence listed = domain.containers().all();
    LocalCopies copies = new LocalCopies(domain.store(), domain.reserve());
    listed.forEachPage(
        _ -> 1,
        catalog.recordsPerPage(),
        page -> findings.addSpares(copies.addMissingSpares(page)));
    examineContainers(domain, listed);
    findings.containers += listed.count();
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
    } else if (!ofJournal.isEmpty()) {
      findings.problems.addAll(ofJournal);
      journal.distrust();
    } else if (catalog.isComplete()) {
      journal.publishRemovedContainers();
    }
    if (tier.isReplicated()) {
      examineReplica(domain);
    }
    return true;
  }

  private void examineReplica(Domain active) throws IOException {
    try {
      ReplicaAudit.Outcome outcome =
          replication.audit(active, sampleOf(active.containers().all().count(), active), phases);
      findings.problems.addAll(outcome.problems());
      findings.repaired.addAll(outcome.mended());
    } catch (IOException e) {
      Failures.rethrowIfStopped(e);
      findings.problems.add("the replica was not checked: " + DiskErrors.describe(e));
    }
  }

  private void examineContainers(Domain domain, ContainerSequence containers) throws IOException {
    long count = containers.count();
    phases.begin("containers of " + domain.tier(), count);
    ContainerExam.ofAll(domain, containers, budget)
        .run(containers, sampleOf(count, domain), () -> phases.advance(1));
  }

  /**
   * Returns a test that passes the share of the next {@code count} containers whose data is to be
   * read, each with the same chance.
   */
  private Predicate<ContainerRecord> sampleOf(long count, Domain domain) {
    RandomGenerator random = domain.env().random();
    long size =
        options.readData() ? (long) Math.ceil((double) count * options.samplePercent() / 100) : 0;
    AtomicLong wanted = new AtomicLong(size);
    AtomicLong left = new AtomicLong(count);
    return _ -> {
      boolean isChosen = random.nextLong(Math.max(1, left.getAndDecrement())) < wanted.get();
      wanted.addAndGet(isChosen ? -1 : 0);
      return isChosen;
    };
  }

  /**
   * Rebuilds a tier's index. In the active tier it also adopts orphans, and accepts the catalog's
   * loss if asked to. It runs just after every table has been read, so that a working index is not
   * thrown away while the tables that rebuild it are out of reach.
   */
  private void repair(Domain domain, boolean acceptsLoss) throws IOException {
    phases.begin("repair of " + domain.tier(), 0);
    domain.containers().rebuildIndex();
    if (domain.store().hasRemoteHome()) {
      return;
    }
    List<ContainerRecord> tableless =
        domain
            .containers()
            .all()
            .filter(container -> domain.damage().hasLostTable(container.number()))
            .toList();
    int adopted = OrphanAdoption.run(domain.writer(), domain.containers(), tableless);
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
   * Accepts the catalog's loss, which allows cleans again. It runs under the active tier's lock and
   * after the adoption, so that no clean can sweep the containers that the adoption finds.
   */
  private void acceptLoss() throws IOException {
    for (String tier : tiers.names()) {
      // The counts may have followed roots that the catalog has lost.
      new RootLog(catalog, tier).stop();
    }
    // They may be a mix of two states of the catalog.
    catalog.derivedRecords().distrust();
    catalog.loggedMap().acceptLoss();
    catalog.derivedRecords().buildIfMissing();
    findings.repaired.add("the catalog's loss was accepted, so the store removes and cleans again");
  }
}
