package io.tiersift.io.task;

import java.io.IOException;

/** A supplier that may throw an {@link IOException}. */
@FunctionalInterface
public interface IoSupplier<T> {
  T get() throws IOException;
}
