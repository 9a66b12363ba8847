package io.tiersift.api.engine;

import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;

/**
 * Receives objects from clients that deduplicate at the source. The client chunks an object, offers
 * the fingerprints in batches, and sends the chunks that the store lacks. Whoever may call this can
 * read any chunk whose fingerprint they know.
 *
 * <p>Each call but {@link #open} may be repeated if its answer is lost, and renews the offer. An
 * offer that was last renewed before the previous epoch is refused, since its chunks are no longer
 * held.
 */
public interface Offers {
  int MAX_BATCH_BYTES = 1 << 20;
  int MAX_PACK_BYTES = 3 << 20;

  /**
   * The id of an open offer, and the chunk size that its client must use.
   *
   * @param chunkBytes the usual size of the store's chunks
   */
  record Terms(String id, int chunkBytes) {}

  /** Does the source's part of an offer: it chunks a stream, and sends what the store lacks. */
  interface Source {
    ReusingWriter writerFor(Offers offers, Terms terms);
  }

  /** Opens an offer for a new object. Fails as {@code BUSY} if too many offers are open. */
  Terms open(String name) throws StoreException;

  /**
   * Takes the next batch, numbered from 0, once all chunks of the one before have arrived.
   *
   * @return a bit for each of its chunks, set for those to send
   */
  byte[] offer(String id, long number, byte[] batch) throws StoreException;

  /** Takes a pack of chunks of the current batch. */
  void send(String id, byte[] pack) throws StoreException;

  /**
   * Makes the object durable and gives it its name. Exactly {@code batches} batches must have been
   * offered.
   */
  PutReport commit(String id, long batches) throws StoreException;

  void renew(String id) throws StoreException;

  void abort(String id) throws StoreException;
}
