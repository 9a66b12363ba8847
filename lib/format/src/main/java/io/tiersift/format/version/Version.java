package io.tiersift.format.version;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.util.HexFormat;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The place of an object among the versions of its name.
 *
 * @param stamp orders the versions of a name: a later one has a greater stamp
 * @param isNull whether it was written while versioning was not enabled
 * @param replaced set from when it stops being the current version; never for a delete marker
 */
public record Version(
    long stamp,
    boolean isNull,
    boolean isDeleteMarker,
    @Nullable Replaced replaced,
    ObjectLock lock) {
  public static final String NULL_ID = "null";

  /** The version of each object in a bucket that has never had versioning. */
  public static final Version PLAIN = new Version(0, true, false, null, ObjectLock.NONE);

  private static final Pattern STAMPED_ID = Pattern.compile("[0-7][0-9a-f]{15}");
  private static final int IS_NULL = 1;
  private static final int IS_DELETE_MARKER = 2;
  private static final int IS_REPLACED = 4;

  /** When a version was overwritten or deleted, and the stamp of what took its place. */
  public record Replaced(long millis, long byStamp) {}

  /** Returns the id that users know it by. */
  public String id() {
    return isNull ? NULL_ID : HexFormat.of().toHexDigits(stamp);
  }

  /** Returns the stamp in an id, or nothing for the null version and for what is no id. */
  public static OptionalLong stampOf(String id) {
    return STAMPED_ID.matcher(id).matches()
        ? OptionalLong.of(HexFormat.fromHexDigitsToLong(id))
        : OptionalLong.empty();
  }

  public static boolean isId(String text) {
    return text.equals(NULL_ID) || stampOf(text).isPresent();
  }

  /** Whether it is the version that a read of the name gives. */
  public boolean isCurrent() {
    return replaced == null && !isDeleteMarker;
  }

  public Version withStamp(long other) {
    return new Version(other, isNull, isDeleteMarker, replaced, lock);
  }

  /** Returns this version as one that is known by its stamp, since a name has one null version. */
  public Version withStampedId() {
    return new Version(stamp, false, isDeleteMarker, replaced, lock);
  }

  public Version withReplaced(@Nullable Replaced other) {
    return new Version(stamp, isNull, isDeleteMarker, other, lock);
  }

  public Version withLock(ObjectLock other) {
    return new Version(stamp, isNull, isDeleteMarker, replaced, other);
  }

  public static Version read(ByteReader in) throws FormatException {
    long stamp = in.number();
    int flags = in.numberUpTo(IS_NULL | IS_DELETE_MARKER | IS_REPLACED);
    return new Version(
        stamp,
        (flags & IS_NULL) != 0,
        (flags & IS_DELETE_MARKER) != 0,
        (flags & IS_REPLACED) != 0 ? new Replaced(in.int64(), in.number()) : null,
        ObjectLock.read(in));
  }

  public ByteWriter write(ByteWriter out) {
    out.number(stamp)
        .number(
            (isNull ? IS_NULL : 0)
                | (isDeleteMarker ? IS_DELETE_MARKER : 0)
                | (replaced != null ? IS_REPLACED : 0));
    if (replaced != null) {
      out.int64(replaced.millis()).number(replaced.byStamp());
    }
    lock.write(out);
    return out;
  }
}
