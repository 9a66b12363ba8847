/**
 * The admin API's JSON routes, as Quarkus REST resources. Quarkus generates {@code /_/openapi} from
 * them. A route is for the root alone unless it has {@link
 * io.tiersift.appliance.admin.rest.OpenTo}. After adding one, add a request for it to the recording
 * that {@code AdminRecordingTest} replays.
 */
@NullMarked
package io.tiersift.appliance.admin.rest;

import org.jspecify.annotations.NullMarked;
