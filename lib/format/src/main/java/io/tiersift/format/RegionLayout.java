package io.tiersift.format;

import java.util.List;
import java.util.stream.IntStream;

/**
 * What a region of version 2 says of its own chunks. With the region's content, that is enough to
 * rebuild its entry in a table.
 */
public record RegionLayout(int level, Lane lane, List<Integer> chunkLengths) {
  private static final int MAX_NUMBER_BYTES = 4;

  public RegionLayout {
    chunkLengths = List.copyOf(chunkLengths);
  }

  public static RegionLayout of(int level, Lane lane, ChunkList chunks) {
    return new RegionLayout(
        level, lane, IntStream.range(0, chunks.size()).mapToObj(chunks::length).toList());
  }

  /** Returns the most bytes that a layout of this many chunks adds to a region. */
  public static int maxEncodedBytes(int chunks) {
    return 2 + MAX_NUMBER_BYTES * (1 + chunks);
  }

  static RegionLayout read(ByteReader in, ByteReader.Quota chunks) throws FormatException {
    return new RegionLayout(
        in.numberUpTo(Reference.MAX_LEVEL),
        Lane.read(in),
        in.list(chunks, () -> in.numberUpTo(RegionSealer.MAX_PLAIN_BYTES)));
  }

  ByteWriter write(ByteWriter out) {
    lane.write(out.number(level));
    return out.list(chunkLengths, length -> out.number(length));
  }

  long plainBytes() {
    return chunkLengths.stream().mapToLong(Integer::longValue).sum();
  }
}
