/**
 * Calls an appliance's admin API for the operator, and turns its answers into conditions and
 * status.
 */
@NullMarked
package io.tiersift.operator.admin;

import org.jspecify.annotations.NullMarked;
