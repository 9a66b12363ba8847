package io.tiersift.api.engine;

import io.tiersift.engine.CheckReport;
import io.tiersift.engine.StoreException;

/** Turns a store's replica on and off, and waits for it. */
public interface ReplicationOperations {
  /**
   * Starts to ship, tidy and fetch in the background, until the store is closed. It is for a store
   * that stays open.
   */
  void startInBackground();

  /** Returns what the store knows. It asks no bucket. */
  ReplicationStatus status() throws StoreException;

  /**
   * Starts to replicate to an empty prefix, or to this store's earlier replica. If the URL is the
   * present one, it only changes the other settings, and asks no bucket.
   */
  ReplicationStatus set(ReplicaSettings settings) throws StoreException;

  /** Stops replicating. What is in the replica stays there. */
  void turnOff() throws StoreException;

  /**
   * Returns once the replica has every change so far, and a recovered store has all its data back.
   */
  ReplicationStatus await(OperationControl control) throws StoreException;

  /**
   * Returns once every change so far may be acknowledged, which in sync mode is when the replica
   * has it. Calls on objects, uploads and buckets do this by themselves. It is for {@link
   * Documents}, and for an answer that rests on an earlier call which may have failed.
   */
  void acknowledge() throws StoreException;

  /**
   * Recovers the replica read-only into a scratch directory, checks that store, and deletes it.
   *
   * @param samplePercent the share of the containers whose data is downloaded and verified
   */
  CheckReport drill(int samplePercent, OperationControl control) throws StoreException;
}
