/**
 * Describes a cloud unit without reaching it: its URL, provider, storage class and prices. Start at
 * {@link io.tiersift.api.unit.UnitUrl}.
 */
@NullMarked
package io.tiersift.api.unit;

import org.jspecify.annotations.NullMarked;
