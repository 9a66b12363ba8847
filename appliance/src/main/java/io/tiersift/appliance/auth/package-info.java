/**
 * Authenticates requests by their access keys and Signature Version 4, and decodes the forms that a
 * signed body can take.
 */
@NullMarked
package io.tiersift.appliance.auth;

import org.jspecify.annotations.NullMarked;
