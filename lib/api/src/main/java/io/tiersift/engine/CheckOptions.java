package io.tiersift.engine;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The options of a check: what it examines, and how deep it goes. Immutable. */
public final class CheckOptions {
  private boolean readData;
  private boolean repair;
  private boolean acceptLoss;
  private @Nullable String tier;
  private double samplePercent = 100;
  private OptionalLong egressBudget = OptionalLong.empty();

  private CheckOptions() {}

  /**
   * Returns the default options, with which a check verifies the catalog, tables and trees, and
   * that every container exists with the right size. Whatever has another copy is mended from it.
   */
  public static CheckOptions defaults() {
    return new CheckOptions();
  }

  /** Also reads and verifies every byte, which for a unit means downloading it. */
  public CheckOptions withReadData(boolean readData) {
    return changed(copy -> copy.readData = readData);
  }

  /** Reads the data of only this percentage of the containers, chosen at random. */
  public CheckOptions withSamplePercent(double percent) {
    if (Double.isNaN(percent) || percent <= 0 || percent > 100) {
      throw new IllegalArgumentException("a sample is more than 0 and at most 100 percent");
    }
    return withReadData(true).changed(copy -> copy.samplePercent = percent);
  }

  /** Examines only one unit, or only {@link Store#ACTIVE_TIER}. */
  public CheckOptions withTier(String tier) {
    return changed(copy -> copy.tier = tier);
  }

  /**
   * Also rebuilds the index, rewrites the intact regions of damaged containers, and forgets the
   * chunks that are lost. No object is removed, and storing their data again still heals the
   * damaged ones.
   */
  public CheckOptions withRepair(boolean repair) {
    return changed(copy -> copy.repair = repair);
  }

  /**
   * Repairs, and declares a catalog that may be incomplete to be complete. The next clean then
   * deletes the data of any object that the catalog has lost.
   */
  public CheckOptions withAcceptLoss(boolean acceptLoss) {
    return changed(copy -> copy.acceptLoss = acceptLoss);
  }

  /**
   * Limits the data that is downloaded to mend damage. A repair has no limit unless it is given
   * one.
   */
  public CheckOptions withEgressBudget(long bytes) {
    return changed(copy -> copy.egressBudget = OptionalLong.of(requireBudget(bytes)));
  }

  static long requireBudget(long bytes) {
    if (bytes < 0) {
      throw new IllegalArgumentException("an egress budget cannot be negative");
    }
    return bytes;
  }

  private CheckOptions changed(Consumer<CheckOptions> change) {
    CheckOptions copy = new CheckOptions();
    copy.readData = readData;
    copy.repair = repair;
    copy.acceptLoss = acceptLoss;
    copy.tier = tier;
    copy.samplePercent = samplePercent;
    copy.egressBudget = egressBudget;
    change.accept(copy);
    return copy;
  }

  public boolean repair() {
    return repair || acceptLoss;
  }

  public boolean readData() {
    return readData;
  }

  public boolean acceptLoss() {
    return acceptLoss;
  }

  /** Returns the one tier to examine, or empty for all tiers. */
  public Optional<String> tier() {
    return Optional.ofNullable(tier);
  }

  public double samplePercent() {
    return samplePercent;
  }

  public OptionalLong egressBudget() {
    return egressBudget;
  }
}
