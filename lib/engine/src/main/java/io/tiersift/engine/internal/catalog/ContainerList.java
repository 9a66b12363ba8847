package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import java.io.IOException;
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
    return value == null ? null : ContainerRecord.read(value);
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

  public void change(List<ContainerRecord> put, List<ContainerRecord> removed) throws IOException {
    catalog.change(
        transaction -> {
          long last = lastNumber();
          for (ContainerRecord container : put) {
            transaction.put(
                Keys.numbered(prefix, container.number()), container.write(new ByteWriter()));
            transaction.tell(tier, new JournalEntry.ContainerPut(container));
            last = Math.max(last, container.number());
          }
          for (ContainerRecord container : removed) {
            transaction.delete(Keys.numbered(prefix, container.number()));
            transaction.tell(tier, new JournalEntry.ContainerRemoved(container.number()));
          }
          transaction.put(Keys.lastContainerNumber(tier), new ByteWriter().number(last));
        });
  }
}
