package io.tiersift.cloud.task;

import java.io.IOException;

/** A supplier that may fail as I/O does. */
@FunctionalInterface
public interface IoSupplier<T> {
  T get() throws IOException;
}
