package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/** Some containers in an order. It can be read many times, and need not be in memory. */
public interface ContainerSequence {
  void forEach(IoConsumer<ContainerRecord> visitor) throws IOException;

  ContainerSequence reversed();

  static ContainerSequence of(List<ContainerRecord> containers) {
    return new ContainerSequence() {
      @Override
      public void forEach(IoConsumer<ContainerRecord> visitor) throws IOException {
        for (ContainerRecord container : containers) {
          visitor.accept(container);
        }
      }

      @Override
      public ContainerSequence reversed() {
        return of(containers.reversed());
      }
    };
  }

  default ContainerSequence filter(Predicate<ContainerRecord> test) {
    ContainerSequence all = this;
    return new ContainerSequence() {
      @Override
      public void forEach(IoConsumer<ContainerRecord> visitor) throws IOException {
        all.forEach(
            container -> {
              if (test.test(container)) {
                visitor.accept(container);
              }
            });
      }

      @Override
      public ContainerSequence reversed() {
        return all.reversed().filter(test);
      }
    };
  }

  default ContainerSequence trees() {
    return filter(container -> container.id().kind() == ContainerKind.TREE);
  }

  /**
   * Visits the containers in pages. A page ends once the weights of its containers add up to {@code
   * pageWeight}.
   */
  default void forEachPage(
      ToLongFunction<ContainerRecord> weight,
      long pageWeight,
      IoConsumer<List<ContainerRecord>> visitor)
      throws IOException {
    List<ContainerRecord> page = new ArrayList<>();
    AtomicLong sum = new AtomicLong();
    forEach(
        container -> {
          page.add(container);
          if (sum.addAndGet(weight.applyAsLong(container)) >= pageWeight) {
            visitor.accept(List.copyOf(page));
            page.clear();
            sum.set(0);
          }
        });
    if (!page.isEmpty()) {
      visitor.accept(page);
    }
  }

  default long sum(ToLongFunction<ContainerRecord> figure) throws IOException {
    AtomicLong sum = new AtomicLong();
    forEach(container -> sum.addAndGet(figure.applyAsLong(container)));
    return sum.get();
  }

  default long count() throws IOException {
    return sum(_ -> 1);
  }

  /** Reads all into memory, which is for sequences that are known to be short. */
  default List<ContainerRecord> toList() throws IOException {
    List<ContainerRecord> all = new ArrayList<>();
    forEach(all::add);
    return all;
  }
}
