package io.tiersift.io.task;

import java.io.IOException;

/** A function that may fail on I/O. */
@FunctionalInterface
public interface IoFunction<T, R> {
  R apply(T argument) throws IOException;
}
