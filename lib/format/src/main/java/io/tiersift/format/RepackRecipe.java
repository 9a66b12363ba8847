package io.tiersift.format;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A recipe that opens regions, and seals some of their bytes into the regions of a new container.
 * The kept pieces are joined, and then cut into the outputs. The recipe carries the keys of these
 * regions and of no others.
 *
 * @param compression the level of zstd for the outputs
 */
public record RepackRecipe(
    ContainerId destination, List<Source> sources, List<Output> outputs, int compression)
    implements Recipe {
  /**
   * The limit on the total size of the outputs. They are counted as if nothing compressed, since
   * nobody knows beforehand what will.
   */
  public static final int MAX_WRITTEN_BYTES = 16 << 20;

  /** A range of a region's content. */
  public record Piece(int offset, int length) {}

  /** A region to split. */
  public record Source(Extent extent, RegionKey key, int plainBytes, List<Piece> kept) {}

  /** A region to write. Only a recipe from a release of format version 1 gives it no layout. */
  public record Output(RegionKey key, int plainBytes, @Nullable RegionLayout layout) {
    /**
     * Returns the largest size that the sealed region can have, which is when nothing compresses.
     */
    public int maxSealedBytes() {
      return plainBytes
          + RegionKey.OVERHEAD_BYTES
          + (layout == null ? 0 : RegionLayout.maxEncodedBytes(layout.chunkLengths().size()));
    }

    static Output read(ByteReader in, int version, ByteReader.Quota chunks) throws FormatException {
      return new Output(
          RegionKey.read(in),
          in.numberUpTo(MAX_REGION_BYTES),
          version > 1 && in.numberUpTo(1) == 1 ? RegionLayout.read(in, chunks) : null);
    }

    void write(ByteWriter out) {
      key.write(out);
      out.number(plainBytes).number(layout == null ? 0 : 1);
      if (layout != null) {
        layout.write(out);
      }
    }
  }

  public RepackRecipe {
    sources = List.copyOf(sources);
    outputs = List.copyOf(outputs);
    RecipeLimits.check(sources.stream().map(Source::extent).toList(), destination);
    RecipeLimits.require(
        compression >= RegionKey.LEAST_COMPRESSION && compression <= RegionKey.MOST_COMPRESSION,
        "a level of compression that zstd has");
    long keptBytes = 0;
    for (Source source : sources) {
      RecipeLimits.checkRegion(source.plainBytes());
      for (Piece piece : source.kept()) {
        RecipeLimits.require(
            piece.offset() >= 0
                && piece.length() >= 0
                && piece.length() <= source.plainBytes() - piece.offset(),
            "pieces within their region");
        keptBytes += piece.length();
      }
    }
    for (Output output : outputs) {
      RecipeLimits.checkRegion(output.plainBytes());
      RecipeLimits.require(
          output.layout() == null || output.layout().plainBytes() == output.plainBytes(),
          "layouts that add up to their regions");
    }
    RecipeLimits.require(
        !outputs.isEmpty()
            && outputs.size() <= MAX_REGIONS
            && outputs.stream().mapToLong(Output::plainBytes).sum() == keptBytes,
        "outputs that add up to its pieces");
    RecipeLimits.require(
        outputs.stream().mapToLong(Output::maxSealedBytes).sum() <= MAX_WRITTEN_BYTES,
        "to write at most " + MAX_WRITTEN_BYTES + " bytes");
  }

  public RepackRecipe(ContainerId destination, List<Source> sources, List<Output> outputs) {
    this(destination, sources, outputs, RegionKey.LEAST_COMPRESSION);
  }

  static RepackRecipe read(ByteReader in, int version) throws FormatException {
    ByteReader.Quota chunks = new ByteReader.Quota(ContainerTable.MAX_CHUNKS);
    ByteReader.Item<Piece> piece =
        () -> new Piece(in.numberUpTo(MAX_REGION_BYTES), in.numberUpTo(MAX_REGION_BYTES));
    ByteReader.Quota pieces = new ByteReader.Quota(ContainerTable.MAX_CHUNKS);
    return new RepackRecipe(
        ContainerId.read(in),
        in.list(
            MAX_REGIONS,
            () ->
                new Source(
                    Extent.read(in),
                    RegionKey.read(in),
                    in.numberUpTo(MAX_REGION_BYTES),
                    in.list(pieces, piece))),
        in.list(MAX_REGIONS, () -> Output.read(in, version, chunks)),
        version > 1 ? in.numberUpTo(RegionKey.MOST_COMPRESSION) : RegionKey.LEAST_COMPRESSION);
  }

  void write(ByteWriter out) {
    destination.write(out);
    out.list(
        sources,
        source -> {
          source.extent().write(out);
          source.key().write(out);
          out.number(source.plainBytes())
              .list(source.kept(), piece -> out.number(piece.offset()).number(piece.length()));
        });
    out.list(outputs, output -> output.write(out)).number(compression);
  }

  @Override
  public List<Extent> reads() {
    return sources.stream().map(Source::extent).toList();
  }

  @Override
  public int maxWrittenBytes() {
    return outputs.stream().mapToInt(Output::maxSealedBytes).sum();
  }

  @Override
  public boolean carriesKeys() {
    return true;
  }
}
