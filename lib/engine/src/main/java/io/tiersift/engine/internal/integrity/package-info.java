/**
 * Finds damage, mends it from other copies, and names the objects that stay damaged. Start at
 * {@link io.tiersift.engine.internal.integrity.Integrity}. A check examines whole tiers, a scrub
 * the containers that are due, and both end in a {@code Mend}.
 */
@NullMarked
package io.tiersift.engine.internal.integrity;

import org.jspecify.annotations.NullMarked;
