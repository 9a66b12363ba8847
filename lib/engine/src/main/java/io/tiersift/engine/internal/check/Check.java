package io.tiersift.engine.internal.check;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.journal.JournalChain;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** One check of a store. Cleans of the tier that it is examining wait; all else goes on. */
public final class Check {
  private final CheckOptions options;
  private final Phases phases;
  private final List<String> problems = new ArrayList<>();
  private final List<String> damagedObjects = new ArrayList<>();
  private long objects;
  private long containers;

  public Check(CheckOptions options, Progress progress) {
    this.options = options;
    phases = new Phases(progress);
  }

  public CheckReport run(Tiers tiers) throws IOException {
    for (String name : tiers.names()) {
      try {
        Tier tier = tiers.get(name);
        tier.domain().maintain(() -> examine(tier));
      } catch (IOException e) {
        if (Failures.kindOf(e) == StoreException.Kind.STOPPED) {
          throw e;
        }
        // One tier that is out of reach must not hide the state of the others.
        problems.add(name + " was not checked: " + DiskErrors.describe(e));
      }
    }
    return new CheckReport(objects, containers, List.copyOf(problems), List.copyOf(damagedObjects));
  }

  private Damage examine(Tier tier) throws IOException {
    Domain domain = tier.domain();
    List<ContainerRecord> listed = domain.containers().all();
    Damage damage = ContainerCheck.run(domain, listed, options.readData(), phases);
    containers += listed.size();
    problems.addAll(damage.problems());
    if (tier.journal() != null) {
      examineJournal(domain, tier.journal());
    }
    phases.begin("objects of " + domain.tier(), 0);
    ObjectCheck trees = new ObjectCheck(domain, damage);
    try (Snapshot names = domain.catalog().snapshot()) {
      names.forEachObjectIn(
          domain.tier(),
          object -> {
            if (object.tier().equals(domain.tier())) {
              objects++;
              if (!trees.isWhole(object.root())) {
                damagedObjects.add(object.name());
              }
              phases.advance(1);
            }
          });
    }
    return damage;
  }

  private void examineJournal(Domain domain, UnitJournal journal) {
    ObjectStore bucket = domain.store().home();
    try {
      JournalChain.replay(journal.requireOwned(bucket), bucket, domain.store().sealer(), _ -> {});
    } catch (IOException e) {
      problems.add(domain.tier() + ": " + DiskErrors.describe(e));
    }
  }
}
