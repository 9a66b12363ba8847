/**
 * The formats that Tiersift stores and sends, as values and their bytes. Nothing here does I/O.
 *
 * <p>Start with {@link io.tiersift.format.Frame}, which wraps everything. Chunks are named by a
 * {@link io.tiersift.format.Fingerprint}, joined into objects by {@link
 * io.tiersift.format.TreeNode}s, packed into regions by the {@link io.tiersift.format.RegionSealer}
 * and found through a {@link io.tiersift.format.ContainerTable}. The byte layouts are in {@code
 * docs/format.md}.
 */
@NullMarked
package io.tiersift.format;

import org.jspecify.annotations.NullMarked;
