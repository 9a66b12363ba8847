package io.tiersift.io.task;

import java.io.IOException;

/** A consumer that may throw an {@link IOException}. */
@FunctionalInterface
public interface IoConsumer<T> {
  void accept(T value) throws IOException;
}
