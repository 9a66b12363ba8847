package io.tiersift.engine.internal.tiering.journal;

import io.tiersift.api.unit.Provider;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.StoreException;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import io.tiersift.format.journal.Head;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;

/** A head as its bucket has it, opened with the master key. */
public record StoredHead(Head head, SealingKey unitKey, String version) {
  /** Reads and opens a bucket's head. Throws unless the bucket holds a unit that this key opens. */
  public static StoredHead read(ObjectStore bucket, UnitUrl url, MasterKey master)
      throws IOException {
    String subject = "the head of the unit at " + url;
    ObjectStore.Versioned stored = bucket.readVersioned(Head.KEY).orElse(null);
    if (stored == null || Head.isReleased(stored.content())) {
      throw new StoreException(
          StoreException.Kind.NOT_FOUND,
          "there is no unit at "
              + url
              + ", and no replica; give the URL that cloud add or replication set was given, with its prefix"
              + adviceOnTime(url));
    }
    if (Frame.REPLICA_HEAD.begins(stored.content())) {
      throw new StoreException(
          StoreException.Kind.CONFLICT,
          url
              + " holds the replica of a whole store, which can only be recovered into a new, empty directory; name one with --store");
    }
    try {
      SealingKey key = master.unwrap(Head.wrappedKeyOf(stored.content(), subject), subject);
      return new StoredHead(
          Head.open(stored.content(), new RegionSealer(key), subject), key, stored.version());
    } catch (FormatException e) {
      throw explain(e, "the unit at " + url);
    }
  }

  /** Returns the error to show for a head that does not open, that of {@code place}. */
  public static IOException explain(FormatException e, String place) {
    return switch (e.reason()) {
      case WRONG_KEY ->
          new StoreException(
              StoreException.Kind.WRONG_KEY,
              "the key does not open "
                  + place
                  + "; use the latest key of the store that wrote it, or with --as-of the key that it had then");
      case CORRUPT ->
          new StoreException(
              StoreException.Kind.DAMAGED,
              e.getMessage() + "; restore it from a copy of the bucket",
              e);
      case TOO_OLD, TOO_NEW -> e;
    };
  }

  private static String adviceOnTime(UnitUrl url) {
    if (url.provider() == Provider.DIRECTORY) {
      return "";
    }
    return url.asOf() == null
        ? ". If it was deleted from a versioned bucket, add --as-of with a time before that"
        : ", and a time before any damage, of which the bucket still has the versions";
  }
}
