package io.tiersift.objectstore;

import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;

/** Counts the object bytes that one operation moves through a store that it shares with others. */
public final class CountingObjectStore extends ForwardingObjectStore {
  private final ObjectStore delegate;
  private final LongAdder downloaded = new LongAdder();
  private final LongAdder uploaded = new LongAdder();

  public CountingObjectStore(ObjectStore delegate) {
    this.delegate = delegate;
  }

  public long downloadedBytes() {
    return downloaded.sum();
  }

  public long uploadedBytes() {
    return uploaded.sum();
  }

  @Override
  protected ObjectStore delegate() {
    return delegate;
  }

  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    super.create(key, content);
    uploaded.add(content.length);
  }

  @Override
  public void replace(String key, byte[] content, String version) throws ObjectStoreException {
    super.replace(key, content, version);
    uploaded.add(content.length);
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    byte[] bytes = super.read(key, offset, length);
    downloaded.add(length);
    return bytes;
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    Optional<Versioned> found = super.readVersioned(key);
    found.ifPresent(object -> downloaded.add(object.content().length));
    return found;
  }

  /** Does nothing, so that the shared store stays open. */
  @Override
  public void close() {}
}
