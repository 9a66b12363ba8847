package io.tiersift.engine.internal.unit;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The outcome of bringing every unit's head up to date.
 *
 * @param failures a sentence for each unit that could not be told
 * @param foreign the units that belong to other stores
 */
public record Broadcast(List<String> failures, List<String> foreign) {
  public static Broadcast of(String news, Tiers tiers) throws IOException {
    List<String> failures = new ArrayList<>();
    List<String> foreign = new ArrayList<>();
    for (String name : tiers.names()) {
      try {
        Tier tier = tiers.get(name);
        UnitJournal journal = tier.journal();
        ObjectStore bucket = tier.domain().store().home();
        if (journal != null && journal.isForeign(bucket)) {
          foreign.add(name);
        } else if (journal != null) {
          journal.publish(bucket);
        }
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
        failures.add("unit " + name + " was not told of " + news + ": " + DiskErrors.describe(e));
      }
    }
    return new Broadcast(List.copyOf(failures), List.copyOf(foreign));
  }
}
