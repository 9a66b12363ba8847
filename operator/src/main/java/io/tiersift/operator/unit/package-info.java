/** Reconciles a CloudUnit. Each child object has a class of its own. */
@NullMarked
package io.tiersift.operator.unit;

import org.jspecify.annotations.NullMarked;
