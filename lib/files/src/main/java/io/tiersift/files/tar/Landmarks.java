package io.tiersift.files.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/**
 * A sparse index of a sorted archive: the offsets of up to 256 evenly spread entries, for a binary
 * search. A search cannot simply start at any header that it finds, since that may belong to a tar
 * file within the archive.
 *
 * <p>The offsets are stored as a comment in a global header after the archive's end, where tar no
 * longer looks.
 */
public final class Landmarks {
  private static final int MAX_COUNT = 256;
  private static final int DIGITS = 16;
  private static final String MAGIC = "tiersift-landmarks-1 ";
  private static final int END_BYTES = 2 * Block.BYTES;
  private static final int NOTE_BYTES = note(List.of(), 0).length;

  private final List<Long> offsets = new ArrayList<>();
  private long entries;
  private long stride = 1;

  /** Counts the next entry, and keeps its offset if it falls on the current stride. */
  public void add(long offset) {
    if (entries % stride == 0) {
      if (offsets.size() == MAX_COUNT) {
        for (int i = 0; i < MAX_COUNT / 2; i++) {
          offsets.set(i, offsets.get(2 * i));
        }
        offsets.subList(MAX_COUNT / 2, MAX_COUNT).clear();
        stride *= 2;
      }
      offsets.add(offset);
    }
    entries++;
  }

  /**
   * Returns the bytes that follow the last entry, which ends at {@code offset}: tar's end marker,
   * and then the landmarks.
   */
  public byte[] ending(long offset) {
    return ByteBuffer.allocate(END_BYTES + NOTE_BYTES)
        .put(END_BYTES, note(offsets, offset + END_BYTES))
        .array();
  }

  /**
   * Encodes the landmarks as a global header. The header includes its own offset, so that it is
   * ignored when this archive lies within another.
   */
  private static byte[] note(List<Long> offsets, long ownOffset) {
    StringBuilder comment = new StringBuilder(MAGIC).append(HexFormat.of().toHexDigits(ownOffset));
    for (int i = 0; i < MAX_COUNT; i++) {
      comment.append(HexFormat.of().toHexDigits(i < offsets.size() ? offsets.get(i) : -1L));
    }
    StringBuilder records = new StringBuilder();
    Pax.append(records, "comment", comment.toString());
    return Headers.extended('g', records, END_BYTES);
  }

  /** Reads an archive's landmarks, in order. An archive that another tool wrote has none. */
  public static List<Long> of(TarReader.Source source, long size) throws IOException {
    long ownOffset = size - NOTE_BYTES;
    if (ownOffset <= 0) {
      return List.of();
    }
    byte[] note = new byte[NOTE_BYTES - END_BYTES];
    source.read(ownOffset, note);
    String text = new String(note, ISO_8859_1);
    int start = text.indexOf(MAGIC + HexFormat.of().toHexDigits(ownOffset));
    List<Long> offsets = new ArrayList<>();
    for (int at = start + MAGIC.length() + DIGITS;
        start >= 0 && at + DIGITS <= text.length();
        at += DIGITS) {
      String digits = text.substring(at, at + DIGITS);
      long offset =
          digits.chars().allMatch(HexFormat::isHexDigit)
              ? HexFormat.fromHexDigitsToLong(digits)
              : -1;
      if (offset < 0 || offset >= ownOffset) {
        break;
      }
      offsets.add(offset);
    }
    return offsets;
  }
}
