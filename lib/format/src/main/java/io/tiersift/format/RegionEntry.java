package io.tiersift.format;

/**
 * What a table says of one region. None of it depends on where the region lies, so an entry moves
 * to another table unchanged when a worker copies its region.
 *
 * @param level the level of all its chunks
 * @param crc32c the checksum of the sealed bytes
 */
public record RegionEntry(int level, Lane lane, int sealedBytes, int crc32c, ChunkList chunks) {
  void write(ByteWriter out) {
    out.number(level).number(lane == Lane.HEADERS ? 1 : 0).number(sealedBytes).int32(crc32c);
    chunks.write(out);
  }

  static RegionEntry read(ByteReader in) throws FormatException {
    return new RegionEntry(
        in.numberUpTo(Reference.MAX_LEVEL),
        in.numberUpTo(1) == 1 ? Lane.HEADERS : Lane.DATA,
        in.numberUpTo(RegionSealer.MAX_SEALED_BYTES),
        in.int32(),
        ChunkList.read(in));
  }
}
