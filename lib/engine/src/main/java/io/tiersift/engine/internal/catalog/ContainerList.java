package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The containers that one domain has committed. */
public final class ContainerList {
  private final Catalog catalog;
  private final String tier;
  private final byte[] prefix;

  public ContainerList(Catalog catalog, String tier) {
    this.catalog = catalog;
    this.tier = tier;
    this.prefix = Keys.containers(tier);
  }

  public @Nullable ContainerRecord find(long number) throws IOException {
    ByteReader value = catalog.get(Keys.numbered(prefix, number));
    return value == null ? null : ContainerRecord.readListed(value);
  }

  /** Oldest first. */
  public List<ContainerRecord> all() throws IOException {
    return after(0);
  }

  public List<ContainerRecord> after(long number) throws IOException {
    try (Snapshot snapshot = catalog.snapshot()) {
      return snapshot.containers(tier, number);
    }
  }

  /** The highest number ever listed, though that container may be gone. */
  public long lastNumber() throws IOException {
    return catalog.number(Keys.lastContainerNumber(tier));
  }

  /** Lists and unlists containers in one step, which is durable after the next {@link #sync}. */
  public void change(List<ContainerRecord> put, List<ContainerRecord> removed) throws IOException {
    var _ =
        catalog.transactWithoutSync(
            Catalog.withoutResult(
                transaction -> {
                  if (!removed.isEmpty()) {
                    catalog.requireComplete();
                  }
                  long last = lastNumber();
                  for (ContainerRecord container : put) {
                    transaction.put(
                        Keys.numbered(prefix, container.number()), container.writeListed());
                    transaction.tell(tier, new JournalEntry.ContainerPut(container));
                    last = Math.max(last, container.number());
                    if (!tier.equals(Store.ACTIVE_TIER)) {
                      transaction.delete(Keys.upload(tier, container.id()));
                    }
                  }
                  for (ContainerRecord container : removed) {
                    transaction.delete(Keys.numbered(prefix, container.number()));
                    transaction.delete(
                        Keys.numbered(Keys.damagedContainers(tier), container.number()));
                    transaction.tell(tier, new JournalEntry.ContainerRemoved(container.number()));
                  }
                  transaction.put(Keys.lastContainerNumber(tier), new ByteWriter().number(last));
                }));
  }

  public void sync() throws IOException {
    catalog.sync();
  }

  /** Lists the containers of a recovered unit, whose head has them already. */
  void putAsFound(Catalog.Transaction transaction, Collection<ContainerRecord> containers) {
    containers.forEach(
        container ->
            transaction.put(Keys.numbered(prefix, container.number()), container.writeListed()));
    long last = containers.stream().mapToLong(ContainerRecord::number).max().orElse(0);
    transaction.put(Keys.lastContainerNumber(tier), new ByteWriter().number(last));
  }
}
