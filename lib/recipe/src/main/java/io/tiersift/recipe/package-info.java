/**
 * Runs recipes. {@link io.tiersift.recipe.RecipeRunner} does the copying, in a worker or in the
 * store's own process; {@link io.tiersift.recipe.Workers} asks workers to do it.
 */
@NullMarked
package io.tiersift.recipe;

import org.jspecify.annotations.NullMarked;
