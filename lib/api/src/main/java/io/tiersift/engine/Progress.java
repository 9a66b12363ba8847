package io.tiersift.engine;

/**
 * Receives the progress of a long operation, on the thread that called the operation. An unchecked
 * exception from here stops the operation, as does an interrupt, and neither undoes finished work.
 */
@FunctionalInterface
public interface Progress {
  Progress NONE = (_, _, _) -> {};

  /** Says that {@code done} of {@code total} steps of a phase are over. An unknown total is 0. */
  void update(String phase, long done, long total);
}
