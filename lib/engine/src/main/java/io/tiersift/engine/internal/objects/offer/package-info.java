/**
 * Deduplication at the source. An {@link io.tiersift.engine.internal.objects.offer.OfferingWriter}
 * chunks a stream wherever it is, and an {@link io.tiersift.engine.internal.objects.offer.Offer} in
 * the store builds the tree, checking all that it is told.
 *
 * <p>An offer keeps its chunks from cleans as every writer does, by a hold. Epochs only decide when
 * the hold of a silent source is given up.
 */
@NullMarked
package io.tiersift.engine.internal.objects.offer;

import org.jspecify.annotations.NullMarked;
