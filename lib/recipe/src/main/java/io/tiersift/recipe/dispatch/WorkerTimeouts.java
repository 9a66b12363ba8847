package io.tiersift.recipe.dispatch;

import java.time.Duration;

/**
 * How long a dispatcher waits.
 *
 * @param forFirstAnswer how long to wait for a working worker, if none has worked yet
 * @param forRecovery how long to wait for one to work again, once all are failing
 * @param forFirstRecipe the time limit of a recipe, until one has been timed
 * @param leastForRecipe the lowest time limit of a recipe, however quick the others were
 * @param betweenLookups the pause between DNS lookups of the replicas
 */
public record WorkerTimeouts(
    Duration forFirstAnswer,
    Duration forRecovery,
    Duration forFirstRecipe,
    Duration leastForRecipe,
    Duration betweenLookups) {
  static final WorkerTimeouts USUAL =
      new WorkerTimeouts(
          Duration.ofSeconds(3),
          Duration.ofSeconds(30),
          Duration.ofSeconds(60),
          Duration.ofSeconds(10),
          Duration.ofSeconds(2));
}
