package io.tiersift.format;

import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a region of version 2 or 3 says of its own chunks. With the region's content, that is enough
 * to rebuild its entry in a table.
 *
 * @param deltas the whole list of a region of deltas, whose content does not give its fingerprints
 */
public record RegionLayout(
    int level, Lane lane, List<Integer> chunkLengths, @Nullable ChunkList deltas) {
  private static final int MAX_NUMBER_BYTES = 4;

  public RegionLayout {
    chunkLengths = List.copyOf(chunkLengths);
  }

  public RegionLayout(int level, Lane lane, List<Integer> chunkLengths) {
    this(level, lane, chunkLengths, null);
  }

  public static RegionLayout of(int level, Lane lane, ChunkList chunks) {
    return new RegionLayout(
        level,
        lane,
        IntStream.range(0, chunks.size()).mapToObj(chunks::length).toList(),
        chunks.areDeltas() ? chunks : null);
  }

  /** Returns the most bytes that a layout of this many whole chunks adds to a region. */
  public static int maxEncodedBytes(int chunks) {
    return 2 + MAX_NUMBER_BYTES * (1 + chunks);
  }

  static RegionLayout read(ByteReader in, ByteReader.Quota chunks) throws FormatException {
    return new RegionLayout(
        in.numberUpTo(Reference.MAX_LEVEL),
        Lane.read(in),
        in.list(chunks, () -> in.numberUpTo(RegionSealer.MAX_PLAIN_BYTES)));
  }

  static RegionLayout readOfDeltas(ByteReader in) throws FormatException {
    return of(0, Lane.DATA, ChunkList.read(in, true).readDeltas(in));
  }

  ByteWriter write(ByteWriter out) {
    if (deltas != null) {
      deltas.write(out);
      return out;
    }
    lane.write(out.number(level));
    return out.list(chunkLengths, length -> out.number(length));
  }

  long plainBytes() {
    return chunkLengths.stream().mapToLong(Integer::longValue).sum();
  }
}
