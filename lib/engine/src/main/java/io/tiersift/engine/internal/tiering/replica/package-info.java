/**
 * Keeps a replica of the whole store in a bucket: the active tier's containers, and the catalog as
 * a snapshot and a log of numbered entries.
 *
 * <p>{@link io.tiersift.engine.internal.tiering.replica.Replication} is the way in. The {@code
 * Shipper} uploads containers first, and then the entry that lists them, so each entry ends at a
 * state that can be recovered. {@code ReplicaUpkeep} deletes what no such state needs. A {@link
 * io.tiersift.engine.internal.tiering.replica.Takeover} replays the log and ends it with a fence,
 * which the former owner's next entry runs into.
 *
 * <p>Entries are written by create-if-absent, and the head by compare-and-swap. Nothing here rests
 * on a clock, and any write may land long after it has failed.
 */
@NullMarked
package io.tiersift.engine.internal.tiering.replica;

import org.jspecify.annotations.NullMarked;
