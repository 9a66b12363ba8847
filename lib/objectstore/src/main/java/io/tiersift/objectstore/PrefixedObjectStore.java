package io.tiersift.objectstore;

import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * The objects under one prefix of another store, as a store of their own. Closing it closes
 * nothing.
 */
public record PrefixedObjectStore(ObjectStore whole, String prefix) implements ObjectStore {
  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    whole.create(prefix + key, content);
  }

  @Override
  public void replace(String key, byte[] content, String version) throws ObjectStoreException {
    whole.replace(prefix + key, content, version);
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    return whole.read(prefix + key, offset, length);
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    return whole.readVersioned(prefix + key);
  }

  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    return whole.stat(prefix + key);
  }

  @Override
  public void list(String keyPrefix, Consumer<Entry> visitor) throws ObjectStoreException {
    whole.list(
        prefix + keyPrefix,
        entry ->
            visitor.accept(new Entry(entry.key().substring(prefix.length()), entry.sizeBytes())));
  }

  @Override
  public Deletion delete(List<String> keys) throws ObjectStoreException {
    return whole.delete(keys.stream().map(key -> prefix + key).toList());
  }

  @Override
  public void close() {}
}
