package io.tiersift.files.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tiersift.files.posix.FileType;
import io.tiersift.files.tar.Block.Field;
import java.time.Instant;

/** Writes the headers of an entry. Equal entries give equal bytes, wherever they stand. */
public final class Headers {
  /** The most that an entry's extended attributes may have together. */
  public static final int MAX_ATTRIBUTE_BYTES = Pax.MAX_BYTES / 8;

  private Headers() {}

  /**
   * Returns the header blocks of an entry. For a sparse file, the content is its {@link SparseMap}
   * and then its data.
   */
  public static byte[] of(Entry entry, long contentBytes, boolean sparse) {
    String path =
        entry.name().isRoot()
            ? "./"
            : entry.name().bytes() + (entry.kind() == FileType.DIRECTORY ? "/" : "");
    String target = entry.target().bytes();
    StringBuilder records = new StringBuilder();
    // Short names stay in the header's own fields, which no tool converts between charsets.
    boolean longPath = sparse || path.length() > Field.NAME.length;
    boolean longTarget = target.length() > Field.TARGET.length;
    if ((longPath && !entry.name().isUtf8()) || (longTarget && !entry.target().isUtf8())) {
      Pax.append(records, "hdrcharset", "BINARY");
    }
    if (sparse) {
      Pax.append(records, Pax.SPARSE + "major", "1");
      Pax.append(records, Pax.SPARSE + "minor", "0");
      Pax.append(records, Pax.SPARSE + "name", path);
      Pax.append(records, Pax.SPARSE + "realsize", Long.toString(entry.size()));
      path = "GNUSparseFile.0/" + entry.name().last().bytes();
    } else if (longPath) {
      Pax.append(records, "path", path);
    }
    if (longTarget) {
      Pax.append(records, "linkpath", target);
    }
    appendIfLarge(records, "size", Field.SIZE, contentBytes);
    appendIfLarge(records, "uid", Field.UID, entry.uid());
    appendIfLarge(records, "gid", Field.GID, entry.gid());
    Instant modified = entry.modified();
    if (!Field.MODIFIED.holds(modified.getEpochSecond()) || modified.getNano() != 0) {
      Pax.append(records, "mtime", Pax.format(entry.modified()));
    }
    entry
        .attributes()
        .forEach((name, value) -> Pax.append(records, Pax.attributeKey(name), value.bytes()));
    if (!entry.comment().isEmpty()) {
      Pax.append(records, "comment", entry.comment());
    }

    byte[] bytes = records.isEmpty() ? new byte[Block.BYTES] : extended('x', records, Block.BYTES);
    new Block(bytes, bytes.length - Block.BYTES)
        .put(Field.NAME, path)
        .put(Field.MODE, entry.mode())
        .put(Field.UID, entry.uid())
        .put(Field.GID, entry.gid())
        .put(Field.SIZE, contentBytes)
        .put(Field.MODIFIED, entry.modified().getEpochSecond())
        .put(Field.TARGET, target)
        .put(Field.MAJOR, entry.device().major())
        .put(Field.MINOR, entry.device().minor())
        .seal(entry.kind().flag());
    return bytes;
  }

  private static void appendIfLarge(StringBuilder records, String key, Field field, long number) {
    if (!field.holds(number)) {
      Pax.append(records, key, Long.toString(number));
    }
  }

  /** Returns a PAX extended header with its records, followed by {@code zeros} zero bytes. */
  static byte[] extended(char flag, StringBuilder records, int zeros) {
    byte[] bytes = new byte[Block.BYTES + (int) Block.padded(records.length()) + zeros];
    new Block(bytes, 0)
        .put(Field.NAME, "PaxHeader")
        .put(Field.MODE, 0644)
        .put(Field.UID, 0)
        .put(Field.GID, 0)
        .put(Field.SIZE, records.length())
        .put(Field.MODIFIED, 0)
        .seal(flag);
    System.arraycopy(
        records.toString().getBytes(ISO_8859_1), 0, bytes, Block.BYTES, records.length());
    return bytes;
  }
}
