/** Reconciles a DedupAppliance. Each child object has a class of its own. */
@NullMarked
package io.tiersift.operator.appliance;

import org.jspecify.annotations.NullMarked;
