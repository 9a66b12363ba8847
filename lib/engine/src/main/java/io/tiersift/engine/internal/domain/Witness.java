package io.tiersift.engine.internal.domain;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.container.Confirmation;
import io.tiersift.engine.internal.container.Region;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Asks a domain's home whether it still has containers that the tables vouch for, before another
 * copy of their chunks is given up. From a bucket it downloads nothing.
 */
public final class Witness {
  private static final int REQUESTS_IN_FLIGHT = 16;

  private Witness() {}

  /**
   * Throws if a container is missing or changed, once it has noted all that are. One that a clean
   * has unlisted is passed over.
   */
  public static void confirm(Domain domain, Collection<Long> containerNumbers) throws IOException {
    Set<ContainerId> confirmed = ConcurrentHashMap.newKeySet();
    List<IOException> damage = new ArrayList<>();
    try (OrderedTasks asking = domain.env().ioStage(REQUESTS_IN_FLIGHT)) {
      for (long number : containerNumbers) {
        asking.submit(
            () -> damageOf(domain, number, confirmed), found -> found.ifPresent(damage::add));
      }
      asking.drain();
    }
    if (!damage.isEmpty()) {
      throw damage.getFirst();
    }
  }

  private static Optional<IOException> damageOf(
      Domain domain, long number, Set<ContainerId> confirmed) throws IOException {
    while (true) {
      ContainerRecord listing = domain.containers().listing(number);
      if (listing == null) {
        return Optional.empty();
      }
      try {
        confirm(domain, listing, confirmed);
        return Optional.empty();
      } catch (IOException e) {
        Failures.requireDamage(e);
        if (listing.equals(domain.containers().listing(number))) {
          return Optional.of(e);
        }
      }
    }
  }

  private static void confirm(Domain domain, ContainerRecord listing, Set<ContainerId> confirmed)
      throws IOException {
    Confirmation home = new Confirmation(domain.store());
    ContainerTable table = domain.store().load(listing).table();
    try {
      var _ = home.ofContainer(table);
    } catch (IOException e) {
      Failures.requireDamage(e);
      if (!domain.damage().hasLostChunks(listing.number())) {
        domain
            .damage()
            .add(listing, DamageRecord.ofHomeCopy(listing, String.valueOf(e.getMessage())));
      }
      if (domain.store().isCloud() || listing.id().kind() == ContainerKind.DATA) {
        throw e;
      }
      // A tree's spare copy will do.
      for (Region region : Region.allOf(table)) {
        var _ = domain.store().readSealed(region);
      }
    }
    // A unit's bucket alone must be enough, so there the table counts too.
    if (domain.store().isCloud() && !confirmed.contains(listing.table().container())) {
      try {
        home.ofTables(listing.table());
      } catch (IOException e) {
        Failures.requireDamage(e);
        domain
            .damage()
            .add(
                listing,
                DamageRecord.ofTable(
                    DamageRecord.TableState.BAD_COPY, String.valueOf(e.getMessage())));
        throw e;
      }
      confirmed.add(listing.table().container());
    }
  }
}
