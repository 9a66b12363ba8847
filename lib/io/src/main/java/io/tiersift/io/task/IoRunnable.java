package io.tiersift.io.task;

import java.io.IOException;

/** An action that may throw an {@link IOException}. */
@FunctionalInterface
public interface IoRunnable {
  void run() throws IOException;
}
