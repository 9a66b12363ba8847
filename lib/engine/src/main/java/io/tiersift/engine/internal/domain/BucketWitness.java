package io.tiersift.engine.internal.domain;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.TableLocation;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.format.ContainerId;
import io.tiersift.format.FormatException;
import java.io.IOException;
import java.util.Collection;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Asks a unit's bucket whether it still has containers that the local tables vouch for, before
 * another copy of their chunks is given up. It downloads nothing.
 */
public final class BucketWitness {
  private static final int REQUESTS_IN_FLIGHT = 16;

  private BucketWitness() {}

  /** Throws if a container is missing or changed. One that a clean has unlisted is passed over. */
  public static void confirm(Domain domain, Collection<Long> containerNumbers) throws IOException {
    Set<ContainerId> confirmed = ConcurrentHashMap.newKeySet();
    try (OrderedTasks asking = domain.env().ioStage(REQUESTS_IN_FLIGHT)) {
      for (long number : containerNumbers) {
        asking.run(() -> confirm(domain, number, confirmed));
      }
      asking.drain();
    }
  }

  private static void confirm(Domain domain, long number, Set<ContainerId> confirmed)
      throws IOException {
    while (true) {
      ContainerRecord listing = domain.containers().listing(number);
      if (listing == null) {
        return;
      }
      try {
        require(
            domain,
            listing.id(),
            listing.sizeBytes(),
            OptionalInt.of(domain.store().load(listing).table().crc32c()));
        TableLocation table = listing.table();
        if (!confirmed.contains(table.container())) {
          require(domain, table.container(), table.containerBytes(), OptionalInt.empty());
          confirmed.add(table.container());
        }
        return;
      } catch (IOException e) {
        if (!Failures.isDamage(e) || listing.equals(domain.containers().listing(number))) {
          throw e;
        }
      }
    }
  }

  private static void require(Domain domain, ContainerId id, int sizeBytes, OptionalInt crc32c)
      throws IOException {
    String subject = "container " + id + " in the bucket of " + domain.tier();
    ObjectStore.Stat stat =
        domain
            .store()
            .home()
            .stat(id.key())
            .orElseThrow(() -> ObjectStoreException.notFound(subject));
    if (stat.sizeBytes() != sizeBytes
        || (stat.crc32c().isPresent() && crc32c.isPresent() && !stat.crc32c().equals(crc32c))) {
      throw FormatException.corrupt(subject, "its size or checksum is not what its table says");
    }
  }
}
