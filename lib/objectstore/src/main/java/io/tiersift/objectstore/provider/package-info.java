/** Picks the provider for a unit's URL. */
@NullMarked
package io.tiersift.objectstore.provider;

import org.jspecify.annotations.NullMarked;
