/** Sends recipes to workers over HTTP. Start at {@link io.tiersift.recipe.dispatch.Dispatcher}. */
@NullMarked
package io.tiersift.recipe.dispatch;

import org.jspecify.annotations.NullMarked;
