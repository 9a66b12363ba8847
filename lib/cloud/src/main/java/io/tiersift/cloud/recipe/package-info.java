/**
 * Runs recipes. {@link io.tiersift.cloud.recipe.RecipeRunner} does the copying, in a worker or in
 * the store's own process; {@link io.tiersift.cloud.recipe.Workers} asks workers to do it.
 */
@NullMarked
package io.tiersift.cloud.recipe;

import org.jspecify.annotations.NullMarked;
