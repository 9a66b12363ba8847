package io.tiersift.engine;

/** How deep a check goes. Immutable. */
public final class CheckOptions {
  private final boolean readData;
  private final boolean repair;

  private CheckOptions(boolean readData, boolean repair) {
    this.repair = repair;
    this.readData = readData;
  }

  /** Verifies tables and trees, and that every container is there at its size. */
  public static CheckOptions defaults() {
    return new CheckOptions(false, false);
  }

  /** Also reads and verifies every byte, which for a unit means downloading it. */
  public CheckOptions withReadData(boolean readData) {
    return new CheckOptions(readData, repair);
  }

  /**
   * Rebuilds the index, rewrites what is whole in damaged containers, and forgets lost chunks, so
   * that storing their data again heals the objects that need them. No object is removed.
   */
  public CheckOptions withRepair(boolean repair) {
    return new CheckOptions(readData, repair);
  }

  public boolean repair() {
    return repair;
  }

  public boolean readData() {
    return readData;
  }
}
