/**
 * What makes a unit's bucket enough to recover from. Its {@code head} names a chain of journal
 * containers, whose entries replay into the unit's names and containers. The head changes only by
 * compare-and-swap, so a bucket always shows one consistent past state of the catalog.
 */
@NullMarked
package io.tiersift.engine.internal.tiering.journal;

import org.jspecify.annotations.NullMarked;
