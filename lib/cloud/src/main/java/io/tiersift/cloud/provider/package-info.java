/** Picks the provider for a unit's URL. */
@NullMarked
package io.tiersift.cloud.provider;

import org.jspecify.annotations.NullMarked;
