/**
 * Copies what is live out of the containers that a clean has condemned. A {@link
 * io.tiersift.engine.internal.gc.copy.RegionRouter} chooses a way for each region when the clean is
 * planned, and {@link io.tiersift.engine.internal.gc.copy.Copiers} carries that out: on the local
 * disk, through workers, by the provider or over the WAN.
 */
@NullMarked
package io.tiersift.engine.internal.gc.copy;

import org.jspecify.annotations.NullMarked;
