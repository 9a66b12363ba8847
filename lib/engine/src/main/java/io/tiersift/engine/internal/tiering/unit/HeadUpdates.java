package io.tiersift.engine.internal.tiering.unit;

import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.engine.internal.tiering.tier.UnitTier;
import io.tiersift.io.disk.DiskErrors;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The outcome of bringing every unit's head up to date.
 *
 * @param failures a sentence for each unit that could not be told
 * @param foreign the units that belong to other stores
 */
public record HeadUpdates(List<String> failures, List<String> foreign) {
  public static HeadUpdates of(String news, Tiers tiers) throws IOException {
    List<String> failures = new ArrayList<>();
    List<String> foreign = new ArrayList<>();
    for (String name : tiers.names()) {
      try {
        if (tiers.get(name) instanceof UnitTier unit) {
          if (unit.journal().isForeign(unit.home())) {
            foreign.add(name);
          } else {
            unit.publish(unit.home());
          }
        }
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
        failures.add("unit " + name + " was not told of " + news + ": " + DiskErrors.describe(e));
      }
    }
    return new HeadUpdates(List.copyOf(failures), List.copyOf(foreign));
  }
}
