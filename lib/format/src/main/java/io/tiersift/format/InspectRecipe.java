package io.tiersift.format;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A recipe that reads regions, and answers with a digest of what it found. The recipe does not
 * include the expected digest, so a worker cannot give the right answer without reading.
 */
public record InspectRecipe(List<Part> parts) implements Recipe {
  /**
   * A region to inspect. If its key is given, it is also opened, and cut into chunks of these
   * lengths.
   */
  public record Part(Extent extent, @Nullable RegionKey key, List<Integer> chunkLengths) {
    public int plainBytes() {
      return chunkLengths.stream().mapToInt(Integer::intValue).sum();
    }
  }

  /**
   * Builds an inspection's digest from each region's size and checksums, in order, each followed by
   * its chunks' fingerprints if the region was opened.
   */
  public static final class Digest {
    private final ByteWriter seen = new ByteWriter();

    public void add(Seal region) {
      region.write(seen);
    }

    public void add(Fingerprint chunk) {
      chunk.write(seen);
    }

    public Fingerprint finish() {
      return new Fingerprinter().of(0, seen.toBytes(), 0, seen.size());
    }
  }

  public InspectRecipe {
    parts = List.copyOf(parts);
    RecipeLimits.check(parts.stream().map(Part::extent).toList(), null);
    parts.forEach(
        part ->
            RecipeLimits.checkRegion(
                part.chunkLengths().stream().mapToLong(Integer::longValue).sum()));
  }

  static InspectRecipe read(ByteReader in) throws FormatException {
    ByteReader.Quota chunks = new ByteReader.Quota(ContainerTable.MAX_CHUNKS);
    return new InspectRecipe(
        in.list(
            MAX_REGIONS,
            () ->
                new Part(
                    Extent.read(in),
                    in.numberUpTo(1) == 1 ? RegionKey.read(in) : null,
                    in.list(chunks, () -> in.numberUpTo(MAX_REGION_BYTES)))));
  }

  void write(ByteWriter out) {
    out.list(
        parts,
        part -> {
          part.extent().write(out);
          out.number(part.key() == null ? 0 : 1);
          if (part.key() != null) {
            part.key().write(out);
          }
          out.list(part.chunkLengths(), length -> out.number(length));
        });
  }

  @Override
  public List<Extent> reads() {
    return parts.stream().map(Part::extent).toList();
  }

  @Override
  public int maxWrittenBytes() {
    return 0;
  }

  @Override
  public boolean carriesKeys() {
    return parts.stream().anyMatch(part -> part.key() != null);
  }
}
