package io.tiersift.engine.internal.gc.copy;

import io.tiersift.engine.internal.catalog.DamageRecord;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.DamageListener;
import io.tiersift.engine.internal.chunks.container.Region;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Receipt;
import io.tiersift.format.Recipe;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.recipe.RecipeRunner;
import io.tiersift.recipe.Workers;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Runs the recipes of a batch on the workers. Without any, it runs them in this process, over the
 * WAN.
 */
final class RecipeExecutor {
  private static final int MAX_ATTEMPTS = 8;
  // Enough for some tens of replicas. The dispatcher decides how many are really sent.
  private static final int JOBS_FOR_WORKERS = 256;
  private static final int OWN_BYTES_IN_FLIGHT = 32 << 20;

  /**
   * Makes the recipes for one piece of work, has them run, and verifies the result. Each attempt
   * must use new container ids and new keys.
   */
  interface Job<T, R> {
    R attempt(T work) throws IOException;
  }

  private record OwnAnswer(Receipt receipt) implements Workers.Answer {
    @Override
    public void accept() {}

    @Override
    public Workers.Answer askAgain(Recipe recipe) {
      throw new UnsupportedOperationException("this process does not test itself");
    }

    @Override
    public IOException reject(String why) {
      return new IOException("this process " + why);
    }
  }

  private final @Nullable Workers workers;

  private final RecipeRunner own;
  private final Environment env;
  private final Phases phases;

  private final DamageListener damage;

  RecipeExecutor(@Nullable Workers workers, ContainerStore store, Environment env, Phases phases) {
    damage = store.damage();

    this.env = env;
    this.phases = phases;
    this.workers = workers;
    own = new RecipeRunner(store.home(), 0, env.io());
  }

  boolean isThisProcess() {
    return workers == null;
  }

  Workers.Answer run(Recipe recipe, Workers.@Nullable Answer notBy) throws IOException {
    if (workers != null) {
      return workers.run(recipe, notBy);
    }

    return new OwnAnswer(own.run(recipe));
  }

  /**
   * Runs a recipe over stored regions. If it meets damage, they all count as lost until they are
   * examined, since a worker does not say which it was.
   */
  Workers.Answer runOver(List<Region> sources, Recipe recipe) throws IOException {
    try {
      return run(recipe, null);
    } catch (IOException e) {
      if (Failures.isDamage(e)) {
        String problem = String.valueOf(e.getMessage());
        sources.forEach(
            region ->
                damage.add(
                    region.table(),
                    DamageRecord.ofRegions(region.index(), region.index() + 1, problem)));
      }
      throw e;
    }
  }

  /** Does a job for each piece of work, in parallel, and hands over the results in order. */
  <T, R> void forEach(List<T> work, Job<T, R> job, IoConsumer<R> then) throws IOException {
    int width =
        workers != null
            ? JOBS_FOR_WORKERS
            : Math.clamp(OWN_BYTES_IN_FLIGHT / env.settings().dataContainerBytes(), 2, 8);
    try (OrderedTasks jobs = env.ioStage(width)) {
      boolean done = false;
      try {
        for (T piece : work) {
          jobs.submit(
              () -> withRetries(piece, job),
              result -> {
                then.accept(result);
                phases.allowStop();
              });
        }
        jobs.drain();
        done = true;
      } finally {
        if (!done && workers != null) {
          // Otherwise closing the stage would wait for every job that is queued.
          workers.close();
        }
      }
    }
  }

  /**
   * Runs a job, and tries again after each fault of a worker, up to a limit. What a failed attempt
   * has written is an orphan.
   */
  <T, R> R withRetries(T work, Job<T, R> job) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        return job.attempt(work);
      } catch (Workers.Fault e) {
        if (attempt == MAX_ATTEMPTS) {
          throw new Workers.NoWorkerLeft(String.valueOf(e.getMessage()));
        }
      }
    }
  }
}
