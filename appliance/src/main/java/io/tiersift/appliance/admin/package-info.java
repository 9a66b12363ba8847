/**
 * The entrance to the admin API. {@link io.tiersift.appliance.admin.AdminEndpoint} verifies each
 * request's signature. It answers the few routes that stream bytes itself, and hands all others to
 * the resources in {@code rest}.
 */
@NullMarked
package io.tiersift.appliance.admin;

import org.jspecify.annotations.NullMarked;
