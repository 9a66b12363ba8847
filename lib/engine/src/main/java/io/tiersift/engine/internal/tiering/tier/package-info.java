/** The tiers of a store, each opened when it is first needed. */
@NullMarked
package io.tiersift.engine.internal.tiering.tier;

import org.jspecify.annotations.NullMarked;
