/**
 * The public API of the store. Open one with {@link io.tiersift.engine.Stores}, and use it through
 * {@link io.tiersift.engine.Store}. Everything under {@code internal} may change in any release.
 */
@NullMarked
package io.tiersift.engine;

import org.jspecify.annotations.NullMarked;
