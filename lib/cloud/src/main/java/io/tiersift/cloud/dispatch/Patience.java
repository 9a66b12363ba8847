package io.tiersift.cloud.dispatch;

import java.time.Duration;

/**
 * How long a dispatcher waits.
 *
 * @param forFirstAnswer for a worker to work, if none ever has
 * @param forRecovery for one to work again
 * @param forFirstRecipe for a recipe, until one has been timed
 * @param leastForRecipe for a recipe, however quick the others were
 * @param betweenLookups before it asks DNS for replicas again
 */
public record Patience(
    Duration forFirstAnswer,
    Duration forRecovery,
    Duration forFirstRecipe,
    Duration leastForRecipe,
    Duration betweenLookups) {
  static final Patience USUAL =
      new Patience(
          Duration.ofSeconds(3),
          Duration.ofSeconds(30),
          Duration.ofSeconds(60),
          Duration.ofSeconds(10),
          Duration.ofSeconds(2));
}
