/** Sorted maps on disk, for the catalog and the indexes. No other package sees RocksDB. */
@NullMarked
package io.tiersift.engine.internal.kv;

import org.jspecify.annotations.NullMarked;
