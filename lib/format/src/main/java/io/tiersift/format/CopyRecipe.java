package io.tiersift.format;

import java.util.List;

/** A recipe that verifies sealed regions, and joins them into a new container. */
public record CopyRecipe(ContainerId destination, List<Part> parts) implements Recipe {
  /** A region, with the checksum that its table holds. */
  public record Part(Extent extent, int crc32c) {
    /** Throws unless the bytes from {@code at} have this region's checksum. */
    public void verify(byte[] bytes, int at) throws FormatException {
      int found = Checksums.crc32c(bytes, at, extent.length());
      if (found != crc32c) {
        Frame.expect(extent.toString(), "checksum", crc32c, found);
      }
    }
  }

  public CopyRecipe {
    parts = List.copyOf(parts);
    RecipeLimits.check(parts.stream().map(Part::extent).toList(), destination);
  }

  static CopyRecipe read(ByteReader in) throws FormatException {
    return new CopyRecipe(
        ContainerId.read(in), in.list(MAX_REGIONS, () -> new Part(Extent.read(in), in.int32())));
  }

  void write(ByteWriter out) {
    destination.write(out);
    out.list(
        parts,
        part -> {
          part.extent().write(out);
          out.int32(part.crc32c());
        });
  }

  @Override
  public List<Extent> reads() {
    return parts.stream().map(Part::extent).toList();
  }

  @Override
  public int maxWrittenBytes() {
    return parts.stream().mapToInt(part -> part.extent().length()).sum();
  }

  @Override
  public boolean carriesKeys() {
    return false;
  }
}
