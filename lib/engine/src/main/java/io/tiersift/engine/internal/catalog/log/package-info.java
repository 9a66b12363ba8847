/**
 * Keeps the catalog's map twice: in a database, and in a log of numbered, sealed records with a
 * snapshot from time to time. Either copy rebuilds the other.
 *
 * <p>{@link io.tiersift.engine.internal.catalog.log.LoggedMap} commits to both. {@code
 * Reconciliation} compares them when the store opens, and after any failure. The log's records hold
 * only keys and values, and depend on no file or offset, so they can be replayed wherever they are
 * copied to.
 */
@NullMarked
package io.tiersift.engine.internal.catalog.log;

import org.jspecify.annotations.NullMarked;
