package io.tiersift.engine;

import java.util.List;

/**
 * What a check or a scrub found.
 *
 * @param problems a sentence for each damaged container, or unit that could not be examined
 * @param repaired the problems that have been mended or repaired, which are not among the others
 * @param damagedObjects the objects that cannot be read whole
 */
public record CheckReport(
    long objects,
    long containers,
    List<String> problems,
    List<String> repaired,
    List<String> damagedObjects) {
  public boolean isIntact() {
    return problems.isEmpty() && damagedObjects.isEmpty();
  }
}
