package io.tiersift.engine.testing;

/** The power supply of a simulated machine. Once it fails, so does every step until it is back. */
public final class Power {
  /** The end of the process. It is an error, so that no code under test can handle it. */
  public static final class Failure extends Error {}

  private long stepsLeft = Long.MAX_VALUE;

  /** Lets this many more writes, syncs, renames and deletions happen. */
  public void failAfter(long steps) {
    stepsLeft = steps;
  }

  public void restore() {
    stepsLeft = Long.MAX_VALUE;
  }

  void step() {
    if (stepsLeft-- <= 0) {
      throw new Failure();
    }
  }
}
