/**
 * Holds what both reconcilers use to work on the cluster: child objects, Secrets, pods, conditions
 * and events.
 */
@NullMarked
package io.tiersift.operator.kube;

import org.jspecify.annotations.NullMarked;
