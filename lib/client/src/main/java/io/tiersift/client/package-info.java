/**
 * Calls an appliance's admin API. {@link io.tiersift.client.AdminClient} has a method for each
 * route, and {@link io.tiersift.client.RemoteStore} builds a {@link io.tiersift.engine.Store} on
 * it. The JSON types are in {@code io.tiersift.api.admin}.
 */
@NullMarked
package io.tiersift.client;

import org.jspecify.annotations.NullMarked;
