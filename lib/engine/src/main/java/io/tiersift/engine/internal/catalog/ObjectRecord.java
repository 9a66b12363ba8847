package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.ObjectContent;
import io.tiersift.format.version.ObjectLock;
import io.tiersift.format.version.Version;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * An entry of the namespace: one version of an object, or a delete marker.
 *
 * @param id without a version, which is in the content
 * @param tier where the object is read from
 * @param arrivingIn a unit that has all its chunks, but whose head may not name it yet. Both tiers
 *     keep the object until the move is done.
 * @param recalledMillis when it came back to the active tier, or {@link #NEVER}
 * @param wantedTier another tier that it waits to be moved to. Any move ends the wait.
 */
public record ObjectRecord(
    ObjectId id,
    ObjectContent content,
    String tier,
    @Nullable String arrivingIn,
    long recalledMillis,
    @Nullable String wantedTier) {
  public static final long NEVER = Long.MIN_VALUE;

  private static final int ETAG_DIGITS = 32;

  private static final Reference NO_TREE = new Reference(0, new Fingerprint(0, 0, 0, 0), 0);

  ObjectRecord(ObjectId id, ObjectContent content, String tier) {
    this(id, content, tier, null, NEVER, null);
  }

  /** Returns the record of an entry in a unit's journal. */
  static ObjectRecord inUnit(String entry, ObjectContent content, String unit) {
    return new ObjectRecord(ObjectId.ofValidName(EntryNames.objectOf(entry)), content, unit);
  }

  /** Returns a delete marker. It has no tree, so it occupies no tier. */
  static ObjectRecord deleteMarker(ObjectId id, long stamp, boolean isNull, long millis) {
    Version version = new Version(stamp, isNull, true, null, ObjectLock.NONE);
    return new ObjectRecord(id, new ObjectContent(NO_TREE, millis, Map.of(), version), "");
  }

  public Version version() {
    return content.version();
  }

  public boolean isDeleteMarker() {
    return version().isDeleteMarker();
  }

  /** Returns what the record is stored under, which unlike its name is its alone. */
  public String entry() {
    return EntryNames.of(name(), version());
  }

  /** Identifies this very version. */
  public ObjectId versionId() {
    return id.withVersion(version().id());
  }

  /** Names the record for a user: with its version, unless it is current. */
  public String label() {
    return (version().isCurrent() ? id : versionId()).toString();
  }

  public Instant modified() {
    return Instant.ofEpochMilli(content.modifiedMillis());
  }

  ObjectRecord withVersion(Version other) {
    return withContent(content.withVersion(other));
  }

  /** Returns this version as an old one. A move that is under way would not find it again. */
  ObjectRecord replacedBy(ObjectRecord successor) {
    long stamp = successor.version().stamp();
    // Stamps never go back, so a clock that has been set back does not shorten a protection.
    long millis =
        Math.max(successor.content.modifiedMillis(), stamp / ObjectEdits.STAMPS_PER_MILLI);
    Version.Replaced replaced = new Version.Replaced(millis, stamp);
    return markedArrivingIn(tier).withVersion(version().withReplaced(replaced));
  }

  /** Returns this version as the current one. */
  ObjectRecord reinstated() {
    return markedArrivingIn(tier).withVersion(version().withReplaced(null));
  }

  /**
   * Returns the record of an object that is to move to a tier. Null, or its own tier, ends any
   * wait.
   */
  ObjectRecord wanting(@Nullable String target) {
    return new ObjectRecord(
        id, content, tier, arrivingIn, recalledMillis, tier.equals(target) ? null : target);
  }

  ObjectRecord withContent(ObjectContent other) {
    return new ObjectRecord(id, other, tier, arrivingIn, recalledMillis, wantedTier);
  }

  public String name() {
    return id.name();
  }

  /**
   * Returns this record marked as arriving in a tier, which is the first step of a move. Given the
   * object's own tier, it calls off any move.
   */
  public ObjectRecord markedArrivingIn(String target) {
    return new ObjectRecord(
        id, content, tier, target.equals(tier) ? null : target, recalledMillis, wantedTier);
  }

  /** Returns this record placed in a tier, which is the last step of a move or a recall. */
  public ObjectRecord movedTo(String target, long nowMillis) {
    return new ObjectRecord(
        id, content, target, null, target.equals(Store.ACTIVE_TIER) ? nowMillis : NEVER, null);
  }

  public Reference root() {
    return content.root();
  }

  boolean occupies(String someTier) {
    return someTier.equals(tier) || someTier.equals(arrivingIn);
  }

  public ObjectInfo info() {
    String etag =
        Objects.requireNonNullElseGet(
            content.attributes().get(ObjectMetadata.ETAG),
            () -> root().fingerprint().toString().substring(0, ETAG_DIGITS) + "-1");
    return new ObjectInfo(name(), root().length(), tier, modified(), isDeleteMarker() ? "" : etag);
  }

  public ObjectMetadata metadata() {
    return new ObjectMetadata(info(), content.attributes(), version());
  }

  /** Returns the tiers that must keep its chunks. */
  public List<String> tiers() {
    if (isDeleteMarker()) {
      return List.of();
    }
    return arrivingIn == null ? List.of(tier) : List.of(tier, arrivingIn);
  }

  static ObjectRecord read(String entry, ByteReader in) throws FormatException {
    ObjectContent content = ObjectContent.read(in);
    String tier = in.text();
    String arrivingIn = in.text();
    return new ObjectRecord(
        ObjectId.ofValidName(EntryNames.objectOf(entry)),
        content,
        tier,
        arrivingIn.isEmpty() ? null : arrivingIn,
        in.int64(),
        in.hasMore() ? in.text() : null);
  }

  ByteWriter write(ByteWriter out) {
    content.write(out);
    out.text(tier).text(arrivingIn == null ? "" : arrivingIn).int64(recalledMillis);
    return wantedTier == null ? out : out.text(wantedTier);
  }
}
