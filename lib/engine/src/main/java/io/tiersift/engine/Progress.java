package io.tiersift.engine;

/**
 * Hears how a long operation is going, on the thread that called it. An unchecked exception from
 * here stops the operation, as does an interrupt, and neither undoes finished work.
 */
@FunctionalInterface
public interface Progress {
  Progress NONE = (_, _, _) -> {};

  /** Says that {@code done} of {@code total} steps of a phase are over. An unknown total is 0. */
  void update(String phase, long done, long total);
}
