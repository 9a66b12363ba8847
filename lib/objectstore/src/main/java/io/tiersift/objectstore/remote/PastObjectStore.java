package io.tiersift.objectstore.remote;

import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.ObjectStoreException.Reason;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Shows a versioned bucket as it was at one instant, by the provider's clock. It can only be read.
 */
public final class PastObjectStore implements ObjectStore {
  private static final int MAX_REMEMBERED = 1 << 16;

  private final RemoteObjectStore bucket;
  private final Instant time;
  // Finding a version takes a listing, and a container is read many times.
  private final Map<String, StoredVersion> remembered = new ConcurrentHashMap<>();

  public PastObjectStore(RemoteObjectStore bucket, Instant time) {
    this.bucket = bucket;
    this.time = time;
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    StoredVersion version = find(key).orElseThrow(() -> bucket.errors.notFound(key));
    if (offset + length > version.sizeBytes()) {
      throw ObjectStoreException.endsBefore(bucket.url.describe(key), offset + length);
    }
    return bucket.readVersion(key, version.id(), offset, length);
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    StoredVersion version = find(key).orElse(null);
    if (version == null) {
      return Optional.empty();
    }
    if (version.sizeBytes() > MAX_VERSIONED_BYTES) {
      throw ObjectStoreException.tooLarge(bucket.url.describe(key));
    }
    byte[] content =
        version.sizeBytes() == 0 ? new byte[0] : read(key, 0, (int) version.sizeBytes());
    return Optional.of(new Versioned(content, String.valueOf(version.id())));
  }

  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    return find(key).map(version -> new Stat(version.sizeBytes(), OptionalInt.empty()));
  }

  @Override
  public void list(String prefix, Consumer<Entry> visitor) throws ObjectStoreException {
    forEachOfThatTime(
        prefix, version -> visitor.accept(new Entry(version.key(), version.sizeBytes())));
  }

  private Optional<StoredVersion> find(String key) throws ObjectStoreException {
    AtomicReference<@Nullable StoredVersion> found = new AtomicReference<>(remembered.get(key));
    if (found.get() == null) {
      forEachOfThatTime(
          key,
          version -> {
            if (version.key().equals(key)) {
              found.set(version);
            }
          });
    }
    return Optional.ofNullable(found.get());
  }

  /** Visits the version that each key had at the time. */
  private void forEachOfThatTime(String prefix, Consumer<StoredVersion> visitor)
      throws ObjectStoreException {
    AtomicReference<@Nullable StoredVersion> newest = new AtomicReference<>();
    bucket.listVersions(
        prefix,
        version -> {
          StoredVersion best = newest.get();
          if (version.written().isAfter(time)) {
            return;
          }
          boolean isNextKey = best == null || !best.key().equals(version.key());
          if (isNextKey) {
            passOnIfLive(best, visitor);
          }
          if (best == null || isNextKey || isLater(version, best)) {
            newest.set(version);
          }
        });
    passOnIfLive(newest.get(), visitor);
  }

  /**
   * S3's times are whole seconds. Of two versions in one second it lists the later first. A delete
   * marker loses such a tie, since an object too many does no harm.
   */
  private static boolean isLater(StoredVersion version, StoredVersion than) {
    return version.written().isAfter(than.written())
        || (version.written().equals(than.written()) && than.isDeleteMarker());
  }

  private void passOnIfLive(@Nullable StoredVersion version, Consumer<StoredVersion> visitor) {
    if (version != null
        && !version.isDeleteMarker()
        && (version.ended() == null || version.ended().isAfter(time))) {
      if (remembered.size() >= MAX_REMEMBERED) {
        remembered.clear();
      }
      remembered.put(version.key(), version);
      visitor.accept(version);
    }
  }

  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    throw readOnly();
  }

  @Override
  public void replace(String key, byte[] content, String version) throws ObjectStoreException {
    throw readOnly();
  }

  @Override
  public Deletion delete(List<String> keys) throws ObjectStoreException {
    throw readOnly();
  }

  private ObjectStoreException readOnly() {
    return new ObjectStoreException(
        Reason.DENIED,
        bucket.url.describe("") + " is read as it was at " + time + ", and cannot be changed");
  }

  @Override
  public void close() {
    bucket.close();
  }
}
