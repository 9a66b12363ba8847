/**
 * Sorted maps on disk, for the catalog, the indexes and the reference counts. No other package sees
 * RocksDB.
 */
@NullMarked
package io.tiersift.engine.internal.kv;

import org.jspecify.annotations.NullMarked;
