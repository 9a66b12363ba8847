package io.tiersift.format;

/**
 * What a table says of one region. None of it depends on where the region lies, so an entry moves
 * to another table unchanged when a worker copies its region.
 *
 * @param level the level of all its chunks
 * @param hasLayout whether the region is of version 2, from which this entry can be rebuilt
 */
public record RegionEntry(
    int level, Lane lane, RegionId id, Seal seal, ChunkList chunks, boolean hasLayout) {
  private static final int HAS_LAYOUT = 1;
  private static final int HAS_CHUNK_CRCS = 2;

  public int sealedBytes() {
    return seal.sizeBytes();
  }

  public int crc32c() {
    return seal.crc32c();
  }

  void write(ByteWriter out) {
    out.number((hasLayout ? HAS_LAYOUT : 0) | (chunks.hasCrcs() ? HAS_CHUNK_CRCS : 0));
    lane.write(out.number(level));
    id.write(out);
    seal.write(out);
    chunks.write(out);
  }

  static RegionEntry read(ByteReader in, int tableVersion) throws FormatException {
    int flags = tableVersion == 1 ? 0 : in.numberUpTo(HAS_LAYOUT | HAS_CHUNK_CRCS);
    return new RegionEntry(
        in.numberUpTo(Reference.MAX_LEVEL),
        Lane.read(in),
        RegionId.read(in),
        Seal.read(in),
        ChunkList.read(in, (flags & HAS_CHUNK_CRCS) != 0),
        (flags & HAS_LAYOUT) != 0);
  }
}
