/**
 * Expires and moves the objects that policies say are due. When to do so is the caller's business.
 */
@NullMarked
package io.tiersift.engine.internal.tiering.policy;

import org.jspecify.annotations.NullMarked;
