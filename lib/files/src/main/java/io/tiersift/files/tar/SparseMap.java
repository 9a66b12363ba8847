package io.tiersift.files.tar;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The ranges in which a sparse file has data. GNU's sparse format 1.0 stores them as lines of
 * decimal numbers before the data.
 */
public record SparseMap(List<Extent> extents) {
  public static final int MAX_EXTENTS = 1 << 20;
  private static final int MAX_DIGITS = 19;

  /** A range that has data. */
  public record Extent(long offset, long length) {}

  public long dataBytes() {
    return extents.stream().mapToLong(Extent::length).sum();
  }

  /**
   * Encodes the map, padded to whole blocks. It adds an empty last extent, which tells GNU tar
   * where the file ends.
   */
  public byte[] encode(long fileSize) {
    StringBuilder text = new StringBuilder().append(extents.size() + 1).append('\n');
    extents.forEach(
        extent -> text.append(extent.offset()).append('\n').append(extent.length()).append('\n'));
    text.append(fileSize).append("\n0\n");
    return Arrays.copyOf(text.toString().getBytes(US_ASCII), (int) Block.padded(text.length()));
  }

  /**
   * Reads and validates a file's map. A file that is not sparse has one extent. Afterwards {@code
   * content} is positioned at the first extent's data.
   */
  public static SparseMap of(Member member, InputStream content) throws IOException {
    List<Extent> extents = member.extents();
    long mapBytes = 0;
    if (member.startsWithMap()) {
      Lines lines = new Lines(content);
      extents = new ArrayList<>();
      for (long count = lines.next(); extents.size() < count; ) {
        add(extents, lines.next(), lines.next());
      }
      mapBytes = lines.readBytes;
    }
    SparseMap map =
        new SparseMap(extents == null ? List.of(new Extent(0, member.entry().size())) : extents);
    long end = 0;
    for (Extent extent : map.extents) {
      if (extent.offset() < end
          || extent.length() < 0
          || extent.offset() + extent.length() > member.entry().size()) {
        throw new TarFormatException("its extents overlap, or lie outside of it");
      }
      end = extent.offset() + extent.length();
    }
    if (mapBytes + map.dataBytes() != member.contentBytes()) {
      throw new TarFormatException("its extents do not add up to its content");
    }
    return map;
  }

  static void add(List<Extent> extents, long offset, long length) throws TarFormatException {
    if (extents.size() > MAX_EXTENTS) {
      throw new TarFormatException("a sparse file has more than " + MAX_EXTENTS + " extents");
    }
    extents.add(new Extent(offset, length));
  }

  private static final class Lines {
    private final InputStream in;
    private final byte[] block = new byte[Block.BYTES];
    private int position = Block.BYTES;
    long readBytes;

    Lines(InputStream in) {
      this.in = in;
    }

    long next() throws IOException {
      StringBuilder digits = new StringBuilder();
      while (digits.length() <= MAX_DIGITS) {
        if (position == block.length) {
          if (in.readNBytes(block, 0, block.length) < block.length) {
            break;
          }
          readBytes += block.length;
          position = 0;
        }
        byte next = block[position++];
        if (next == '\n') {
          return Pax.number(digits.toString());
        }
        digits.append((char) next);
      }
      throw new TarFormatException("its list of extents is malformed");
    }
  }
}
