package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * Identifies an object.
 *
 * @param version the id of one version, or null for whichever is current
 */
public record ObjectId(String bucket, String key, @Nullable String version) {
  public ObjectId(String bucket, String key) {
    this(bucket, key, null);
  }

  /** Reads a name that a user gave, and throws if it breaks the rules in {@link Names}. */
  public static ObjectId parse(String name) throws StoreException {
    Names.requireObjectName(name);
    return ofValidName(name);
  }

  /** Reads a name that came from the store. */
  public static ObjectId ofValidName(String name) {
    int slash = name.indexOf('/');
    return new ObjectId(name.substring(0, slash), name.substring(slash + 1));
  }

  public static ObjectId of(ObjectInfo object) {
    return ofValidName(object.name());
  }

  public ObjectId withVersion(@Nullable String other) {
    return new ObjectId(bucket, key, other);
  }

  /** Returns {@code bucket/key}. */
  public String name() {
    return bucket + "/" + key;
  }

  @Override
  public String toString() {
    return version == null ? name() : name() + " (version " + version + ")";
  }
}
