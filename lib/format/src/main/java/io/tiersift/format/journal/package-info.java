/**
 * What a unit's bucket holds beside its containers: the head, and the entries of the journal. The
 * catalog stores objects and containers in the same form.
 */
@NullMarked
package io.tiersift.format.journal;

import org.jspecify.annotations.NullMarked;
