package io.tiersift.cloud.recipe;

import io.tiersift.format.Recipe;
import java.io.IOException;

/** Something that runs recipes. Safe for use by many threads. */
public interface RecipeRunner extends AutoCloseable {
  /**
   * Verifies each region of a recipe and creates its destination. Running a recipe again is
   * harmless. Nothing is overwritten or deleted.
   */
  void run(Recipe recipe) throws IOException;

  @Override
  default void close() {}
}
