package io.tiersift.api.engine;

import io.tiersift.format.version.ObjectLock;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The options for committing a new object under its name.
 *
 * @param attributes stored beside its bytes
 * @param createsBucket whether a missing bucket is created, or is an error
 * @param wantedTier where the object should be, or null to leave it where it lands. It is stored
 *     with the name, and {@link TieringOperations#moveWaiting} takes the object there.
 * @param lock the new version's locks. Without a retention it gets its bucket's default.
 */
public record WriteOptions(
    Map<String, String> attributes,
    Precondition precondition,
    boolean createsBucket,
    @Nullable String wantedTier,
    ObjectLock lock) {
  public static final WriteOptions DEFAULT = new WriteOptions(Map.of(), Precondition.none(), true);

  public WriteOptions(
      Map<String, String> attributes, Precondition precondition, boolean createsBucket) {
    this(attributes, precondition, createsBucket, null, ObjectLock.NONE);
  }

  public WriteOptions withWantedTier(@Nullable String tier) {
    return new WriteOptions(attributes, precondition, createsBucket, tier, lock);
  }

  public WriteOptions withLock(ObjectLock other) {
    return new WriteOptions(attributes, precondition, createsBucket, wantedTier, other);
  }
}
