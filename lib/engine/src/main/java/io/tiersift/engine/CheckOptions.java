package io.tiersift.engine;

/** How deep a check goes. Immutable. */
public final class CheckOptions {
  private final boolean readData;

  private CheckOptions(boolean readData) {
    this.readData = readData;
  }

  /** Verifies tables and trees, and that every container is there at its size. */
  public static CheckOptions defaults() {
    return new CheckOptions(false);
  }

  /** Also reads and verifies every byte, which for a unit means downloading it. */
  public CheckOptions withReadData(boolean readData) {
    return new CheckOptions(readData);
  }

  public boolean readData() {
    return readData;
  }
}
