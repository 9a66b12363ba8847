package io.tiersift.engine.internal.gc.copy;

/**
 * How the copying of a batch, or of a whole plan, has ended. Unless it is done, the batch commits
 * nothing.
 */
public enum CopyOutcome {
  DONE,
  /**
   * The workers or the provider have dropped out of the {@link CleanResources}. A new plan may do
   * their work another way.
   */
  NEEDS_NEW_PLAN,
  OUT_OF_EGRESS,
  DISK_FULL
}
