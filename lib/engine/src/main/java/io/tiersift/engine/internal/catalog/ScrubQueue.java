package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.journal.ContainerRecord;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/**
 * Orders the active tier's containers for the scrub, the least recently verified first. Containers
 * above a stored number have never been verified. Each of the others has a key that sorts by the
 * time of its last verification.
 */
public final class ScrubQueue {
  // A clock that was once set far ahead must not keep containers out of the scrub until then.
  private static final long FUTURE_MILLIS = Duration.ofDays(1).toMillis();

  /**
   * A container that is due for verification. It may have been unlisted since.
   *
   * @param verifiedMillis when it was last verified, or empty if it never was
   */
  public record Item(long container, OptionalLong verifiedMillis) {}

  /**
   * The scrub's stored progress. Every container up to {@code lastQueued} has a key in the queue.
   */
  private record State(long lastQueued, long topLevelFilesVerifiedMillis) {
    ByteWriter write() {
      return new ByteWriter().number(lastQueued).int64(topLevelFilesVerifiedMillis);
    }
  }

  private final Catalog catalog;
  private final InstantSource clock;

  public ScrubQueue(Catalog catalog, InstantSource clock) {
    this.catalog = catalog;
    this.clock = clock;
  }

  /**
   * Returns the next containers that were last verified before a time.
   *
   * @param startMillis when the scrub began
   * @param lastNumber later containers are left out, so that a scrub ends while backups go on
   */
  public List<Item> due(long beforeMillis, long startMillis, long lastNumber, int limit)
      throws IOException {
    List<Item> items = new ArrayList<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.containers(Store.ACTIVE_TIER, state().lastQueued(), limit).stream()
          .filter(container -> container.number() <= lastNumber)
          .forEach(container -> items.add(new Item(container.number(), OptionalLong.empty())));
      now.keys(CatalogKeys.SCRUB_QUEUE, limit - items.size()).stream()
          .filter(key -> timeOf(key) < beforeMillis)
          .forEach(key -> items.add(itemOf(key)));
      if (items.isEmpty()) {
        now.keys(
                CatalogKeys.SCRUB_QUEUE,
                keyOf(Math.max(startMillis, clock.millis()) + FUTURE_MILLIS, 0),
                limit)
            .forEach(key -> items.add(itemOf(key)));
      }
    }
    return items;
  }

  /**
   * Records that containers were verified, which moves those that are still listed to the end of
   * the queue.
   */
  public void noteVerified(List<Item> items, long millis) throws IOException {
    ContainerList listed = new ContainerList(catalog, Store.ACTIVE_TIER);
    catalog.change(
        transaction -> {
          State state = state();
          long lastQueued = state.lastQueued();
          for (Item item : items) {
            item.verifiedMillis()
                .ifPresent(then -> transaction.delete(keyOf(then, item.container())));
            if (listed.find(item.container()) != null) {
              transaction.put(keyOf(millis, item.container()), new ByteWriter());
            }
            lastQueued = Math.max(lastQueued, item.container());
          }
          transaction.put(
              CatalogKeys.SCRUB_STATE,
              new State(lastQueued, state.topLevelFilesVerifiedMillis()).write());
        });
  }

  /** Whether the catalog, the index and the store file were last verified before a time. */
  public boolean areTopLevelFilesDue(long beforeMillis) throws IOException {
    long verified = state().topLevelFilesVerifiedMillis();
    return verified < beforeMillis || verified > clock.millis() + FUTURE_MILLIS;
  }

  public void noteTopLevelFilesVerified(long millis) throws IOException {
    catalog.change(
        transaction ->
            transaction.put(
                CatalogKeys.SCRUB_STATE, new State(state().lastQueued(), millis).write()));
  }

  /**
   * Returns the time since which every container has been written or verified, or empty if there
   * are no containers.
   */
  public Optional<Instant> oldest() throws IOException {
    try (CatalogSnapshot now = catalog.snapshot()) {
      return Stream.concat(
              now.containers(Store.ACTIVE_TIER, state().lastQueued(), 1).stream()
                  .map(ContainerRecord::createdMillis),
              now.keys(CatalogKeys.SCRUB_QUEUE, 1).stream().map(ScrubQueue::timeOf))
          .min(Comparator.naturalOrder())
          .map(Instant::ofEpochMilli);
    }
  }

  private State state() throws IOException {
    ByteReader in = catalog.get(CatalogKeys.SCRUB_STATE);
    return in == null ? new State(0, Long.MIN_VALUE) : new State(in.number(), in.int64());
  }

  private static byte[] keyOf(long millis, long container) {
    return CatalogKeys.numbered(CatalogKeys.numbered(CatalogKeys.SCRUB_QUEUE, millis), container);
  }

  private static long timeOf(byte[] key) {
    return ByteBuffer.wrap(key).getLong(CatalogKeys.SCRUB_QUEUE.length);
  }

  private static Item itemOf(byte[] key) {
    return new Item(CatalogKeys.numberOf(key), OptionalLong.of(timeOf(key)));
  }
}
