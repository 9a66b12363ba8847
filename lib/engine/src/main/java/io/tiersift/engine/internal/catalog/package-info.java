/**
 * The catalog: what the store has committed to. It holds the namespace, the units, and each
 * domain's list of containers, in one map that changes by atomic, synced transactions. A container
 * that it does not list is an orphan. A change that concerns a unit also goes into that unit's
 * {@link io.tiersift.engine.internal.catalog.JournalOutbox}, in the same transaction.
 */
@NullMarked
package io.tiersift.engine.internal.catalog;

import org.jspecify.annotations.NullMarked;
