/**
 * Moves objects between tiers, and estimates what that would do, after Duggal and others, "Data
 * Domain Cloud Tier" (USENIX ATC 2019). {@link io.tiersift.engine.internal.tiering.move.Move} picks
 * file migration or seeding. A recall is a file migration into the active tier.
 */
@NullMarked
package io.tiersift.engine.internal.tiering.move;

import org.jspecify.annotations.NullMarked;
