package io.tiersift.worker;

import io.tiersift.format.Recipe;
import io.tiersift.recipe.RecipeRunner;
import jakarta.inject.Singleton;

/** Keeps the recipes in progress within the heap. One that does not fit is refused, not queued. */
@Singleton
final class Admission {
  /**
   * The most recipes that run at once. It leaves some request threads free to refuse the others.
   */
  private static final int MAX_RECIPES = 12;

  // The framework, the provider's SDK and decoded recipes.
  private static final long OTHER_HEAP_BYTES = 38 << 20;
  private static final int LARGEST_RECIPE_BYTES = Recipe.MAX_COPIED_BYTES + (4 << 20);

  private final int budget =
      Math.clamp(
          Runtime.getRuntime().maxMemory() - OTHER_HEAP_BYTES - RecipeRunner.SHARED_BYTES,
          LARGEST_RECIPE_BYTES,
          1 << 30);
  private int reservedBytes;
  private int recipes;

  synchronized boolean tryEnter(Recipe recipe) {
    int bytes = RecipeRunner.memoryFor(recipe);
    if (recipes == MAX_RECIPES || bytes > budget - reservedBytes) {
      return false;
    }
    recipes++;
    reservedBytes += bytes;
    return true;
  }

  synchronized void leave(Recipe recipe) {
    recipes--;
    reservedBytes -= RecipeRunner.memoryFor(recipe);
  }

  synchronized int recipes() {
    return recipes;
  }

  synchronized int reservedBytes() {
    return reservedBytes;
  }
}
