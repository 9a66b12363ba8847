package io.tiersift.engine.internal.catalog;

import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.util.List;

/**
 * A cursor over a tier's containers with numbers above {@code after}, up to and including {@code
 * last}. It reads the catalog a page at a time. Later containers get higher numbers, so under the
 * tier's maintenance lock it gives the same ones each time.
 */
record ListedContainers(
    IoSupplier<CatalogSnapshot> catalog,
    int pageSize,
    String tier,
    long after,
    long last,
    boolean isNewestFirst)
    implements ContainerSequence {
  @Override
  public void forEach(IoConsumer<ContainerRecord> visitor) throws IOException {
    if (isNewestFirst) {
      // The catalog is only read forwards, so each page is a range of numbers.
      for (long to = last; to > after; to -= pageSize) {
        ContainerSequence.of(page(Math.max(after, to - pageSize), to).reversed()).forEach(visitor);
      }
    } else {
      for (List<ContainerRecord> page = page(after, last);
          !page.isEmpty();
          page = page(page.getLast().number(), last)) {
        ContainerSequence.of(page).forEach(visitor);
      }
    }
  }

  private List<ContainerRecord> page(long above, long upTo) throws IOException {
    try (CatalogSnapshot now = catalog.get()) {
      return now.containers(tier, above, upTo, pageSize);
    }
  }

  @Override
  public ContainerSequence reversed() {
    return new ListedContainers(catalog, pageSize, tier, after, last, !isNewestFirst);
  }
}
