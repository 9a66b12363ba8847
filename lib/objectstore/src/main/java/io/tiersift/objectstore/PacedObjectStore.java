package io.tiersift.objectstore;

import java.util.concurrent.TimeUnit;

/**
 * Limits the bandwidth of one operation. Each request waits until its bytes are due and then goes
 * at the link's speed, so the rate holds from the start, though in bursts.
 */
public final class PacedObjectStore extends ForwardingObjectStore {
  // How much of a pause may be made up for, so that work between requests costs no throughput.
  private static final long CREDIT_NANOS = 250_000_000;

  private final ObjectStore delegate;
  private final long bytesPerSecond;
  private long dueNanos = System.nanoTime();

  public PacedObjectStore(ObjectStore delegate, long bytesPerSecond) {
    this.delegate = delegate;
    this.bytesPerSecond = bytesPerSecond;
  }

  @Override
  protected ObjectStore delegate() {
    return delegate;
  }

  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    awaitTurn(content.length);
    super.create(key, content);
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    awaitTurn(length);
    return super.read(key, offset, length);
  }

  /** Does nothing, so that the shared store stays open. */
  @Override
  public void close() {}

  private void awaitTurn(int bytes) throws ObjectStoreException {
    try {
      TimeUnit.NANOSECONDS.sleep(book(bytes));
    } catch (InterruptedException e) {
      throw ObjectStoreException.interrupted();
    }
  }

  private synchronized long book(int bytes) {
    long now = System.nanoTime();
    long wait = Math.max(dueNanos - now, -CREDIT_NANOS) + bytes * 1_000_000_000L / bytesPerSecond;
    dueNanos = now + wait;
    return wait;
  }
}
