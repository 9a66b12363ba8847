package io.tiersift.api.engine;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The options for committing a new object under its name.
 *
 * @param attributes stored beside its bytes
 * @param createsBucket whether a missing bucket is created, or is an error
 * @param wantedTier where the object should be, or null to leave it where it lands. It is stored
 *     with the name, and {@link TieringOperations#moveWaiting} takes the object there.
 */
public record WriteOptions(
    Map<String, String> attributes,
    Precondition precondition,
    boolean createsBucket,
    @Nullable String wantedTier) {
  public static final WriteOptions DEFAULT = new WriteOptions(Map.of(), Precondition.none(), true);

  public WriteOptions(
      Map<String, String> attributes, Precondition precondition, boolean createsBucket) {
    this(attributes, precondition, createsBucket, null);
  }

  public WriteOptions withWantedTier(@Nullable String tier) {
    return new WriteOptions(attributes, precondition, createsBucket, tier);
  }
}
