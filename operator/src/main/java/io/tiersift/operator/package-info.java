/**
 * Runs appliances and their workers from the custom resources. {@code appliance} and {@code unit}
 * each reconcile one kind of resource. They reach the cluster through {@code kube}, and appliances
 * through {@code admin}. The operator holds no state: appliances keep their own schedules, and go
 * on without it.
 */
@NullMarked
package io.tiersift.operator;

import org.jspecify.annotations.NullMarked;
