package io.tiersift.engine.internal.task;

import java.io.IOException;

/** An action that may fail as I/O does. */
@FunctionalInterface
public interface IoRunnable {
  void run() throws IOException;
}
