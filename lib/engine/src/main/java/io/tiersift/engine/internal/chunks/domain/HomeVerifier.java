package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.chunks.container.ChecksumProbe;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.chunks.index.IndexedContainers;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Confirms that a domain's home still has containers as their tables describe them, before another
 * copy of their chunks is given up. From a bucket it downloads no data.
 */
public record HomeVerifier(IndexedContainers containers, Environment env) {
  private static final int REQUESTS_IN_FLIGHT = 48;

  /**
   * Confirms containers by their sizes and checksums. It records each that is missing or changed as
   * damaged, and then throws. One that a clean has unlisted is skipped.
   */
  public void confirm(Collection<Long> containerNumbers) throws IOException {
    Set<ContainerId> confirmed = ConcurrentHashMap.newKeySet();
    List<IOException> damage = new ArrayList<>();
    try (OrderedTasks asking = env.ioStage(REQUESTS_IN_FLIGHT)) {
      for (long number : containerNumbers) {
        asking.submit(() -> damageOf(number, confirmed), found -> found.ifPresent(damage::add));
      }
      asking.drain();
    }
    if (!damage.isEmpty()) {
      throw damage.getFirst();
    }
  }

  private Optional<IOException> damageOf(long number, Set<ContainerId> confirmed)
      throws IOException {
    while (true) {
      ContainerRecord listing = containers.listing(number);
      if (listing == null) {
        return Optional.empty();
      }
      try {
        confirm(listing, confirmed);
        return Optional.empty();
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
        if (listing.equals(containers.listing(number))) {
          return Optional.of(e);
        }
      }
    }
  }

  private void confirm(ContainerRecord listing, Set<ContainerId> confirmed) throws IOException {
    ChecksumProbe home = new ChecksumProbe(containers.store());
    ContainerTable table = containers.store().load(listing).table();
    try {
      var _ = home.confirmContainer(table);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      if (!containers.damage().hasLostChunks(listing.number())) {
        containers
            .damage()
            .add(listing, DamageRecord.ofHomeCopy(listing, String.valueOf(e.getMessage())));
      }
      if (containers.store().hasRemoteHome() || listing.id().kind() == ContainerKind.DATA) {
        throw e;
      }
      // For a tree of the active tier, a whole spare copy is enough.
      for (Region region : Region.allOf(table)) {
        var _ = containers.store().readSealed(region);
      }
    }
    // A unit must be recoverable from its bucket alone, so there the table is confirmed too.
    if (containers.store().hasRemoteHome() && !confirmed.contains(listing.table().container())) {
      try {
        home.confirmMetadata(listing.table());
      } catch (IOException e) {
        Failures.rethrowUnlessDamage(e);
        containers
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
