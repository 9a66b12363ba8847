/** The tiers of a store: opening and adding cloud units, and moving objects into them. */
@NullMarked
package io.tiersift.engine.internal.tier;

import org.jspecify.annotations.NullMarked;
