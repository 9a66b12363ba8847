package io.tiersift.format;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One piece of copy-forward: sealed regions to verify and join into a new data container.
 *
 * @param destination the container to create, or null to verify the regions and write nothing
 */
public record Recipe(List<Range> ranges, @Nullable ContainerId destination) {
  public static final int MAX_RANGES = ContainerTable.MAX_CHUNKS;
  public static final int MAX_COPIED_BYTES = 32 << 20;

  /** A sealed region of a data container, with the checksum that its table holds. */
  public record Range(ContainerId source, int offset, int length, int crc32c) {
    public static Range of(ContainerTable table, int region) {
      RegionEntry entry = table.regions().get(region);
      return new Range(table.id(), table.offset(region), entry.sealedBytes(), entry.crc32c());
    }

    /** Throws unless the bytes from {@code at} are this region. */
    public void verify(byte[] bytes, int at) throws FormatException {
      String subject = "the region at byte " + offset + " of container " + source;
      Frame.expect(subject, "checksum", crc32c, Checksums.crc32c(bytes, at, length));
    }
  }

  public Recipe {
    ranges = List.copyOf(ranges);
    require(!ranges.isEmpty() && ranges.size() <= MAX_RANGES, "1 to " + MAX_RANGES + " ranges");
    require(destination == null || destination.kind() == ContainerKind.DATA, "a data destination");
    long total = 0;
    for (Range range : ranges) {
      require(range.source().kind() == ContainerKind.DATA, "data containers as sources");
      require(!range.source().equals(destination), "a destination that is not a source");
      require(range.length() > 0 && range.offset() >= 0, "ranges that are not empty");
      require(range.offset() <= Integer.MAX_VALUE - range.length(), "ranges within a container");
      total += range.length();
    }
    if (total > MAX_COPIED_BYTES) {
      throw new IllegalArgumentException("a recipe copies at most " + MAX_COPIED_BYTES + " bytes");
    }
  }

  public static Recipe decode(byte[] bytes) throws FormatException {
    ByteReader in = Frame.RECIPE.unwrap(bytes, "the recipe");
    ContainerId destination = in.numberUpTo(1) == 1 ? ContainerId.read(in) : null;
    List<Range> ranges = new ArrayList<>();
    for (int i = in.numberUpTo(MAX_RANGES); i > 0; i--) {
      ranges.add(
          new Range(
              ContainerId.read(in),
              in.numberUpTo(Integer.MAX_VALUE),
              in.numberUpTo(RegionSealer.MAX_SEALED_BYTES),
              in.int32()));
    }
    in.expectEnd();
    try {
      return new Recipe(ranges, destination);
    } catch (IllegalArgumentException e) {
      throw in.corrupt(String.valueOf(e.getMessage()));
    }
  }

  public byte[] encode() {
    ByteWriter out = new ByteWriter().number(destination == null ? 0 : 1);
    if (destination != null) {
      destination.write(out);
    }
    out.number(ranges.size());
    for (Range range : ranges) {
      range.source().write(out);
      out.number(range.offset()).number(range.length()).int32(range.crc32c());
    }
    return Frame.RECIPE.wrap(out.toBytes());
  }

  public int sizeBytes() {
    return ranges.stream().mapToInt(Range::length).sum();
  }

  private static void require(boolean holds, String what) {
    if (!holds) {
      throw new IllegalArgumentException("a recipe needs " + what);
    }
  }
}
