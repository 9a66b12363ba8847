/**
 * The server. {@link io.tiersift.appliance.ApplianceWiring} puts it together. {@link
 * io.tiersift.appliance.RequestRouter} gives each request a virtual thread, on which the packages
 * {@code s3} and {@code admin} answer it with plain blocking code.
 */
@NullMarked
package io.tiersift.appliance;

import org.jspecify.annotations.NullMarked;
