package io.tiersift.format;

/**
 * What a table says of one region. None of it depends on where the region lies, so an entry moves
 * to another table unchanged when a worker copies its region.
 *
 * @param level the level of all its chunks
 * @param hasLayout whether the region is of version 2 or later, from which this entry can be
 *     rebuilt
 */
public record RegionEntry(
    int level, Lane lane, RegionId id, Seal seal, ChunkList chunks, boolean hasLayout) {
  private static final int HAS_LAYOUT = 1;
  private static final int HAS_CHUNK_CRCS = 2;
  private static final int HAS_SKETCHES = 4;
  private static final int HAS_DELTAS = 8;

  public int sealedBytes() {
    return seal.sizeBytes();
  }

  public int crc32c() {
    return seal.crc32c();
  }

  void write(ByteWriter out) {
    out.number(
        (hasLayout ? HAS_LAYOUT : 0)
            | (chunks.hasCrcs() ? HAS_CHUNK_CRCS : 0)
            | (chunks.hasSketches() ? HAS_SKETCHES : 0)
            | (chunks.areDeltas() ? HAS_DELTAS : 0));
    lane.write(out.number(level));
    id.write(out);
    seal.write(out);
    chunks.write(out);
  }

  static RegionEntry read(ByteReader in, int tableVersion) throws FormatException {
    int flags = tableVersion == 1 ? 0 : in.numberUpTo(HAS_LAYOUT | HAS_CHUNK_CRCS | HAS_DELTAS);
    int level = in.numberUpTo(Reference.MAX_LEVEL);
    Lane lane = Lane.read(in);
    RegionId id = RegionId.read(in);
    Seal seal = Seal.read(in);
    ChunkList chunks = ChunkList.read(in, (flags & HAS_CHUNK_CRCS) != 0);
    if ((flags & HAS_DELTAS) != 0) {
      if (level > 0 || (flags & HAS_CHUNK_CRCS) == 0) {
        throw in.corrupt("a region of deltas holds tree nodes, or has no checksums");
      }
      chunks = chunks.readDeltas(in);
    } else if ((flags & HAS_SKETCHES) != 0) {
      chunks = chunks.readSketches(in);
    }
    return new RegionEntry(level, lane, id, seal, chunks, (flags & HAS_LAYOUT) != 0);
  }
}
