package io.tiersift.format;

import java.util.List;

/**
 * What it takes, beside its instructions, to rebuild a chunk that is stored as a delta.
 *
 * @param length the chunk's length
 * @param crc32c the chunk's checksum, from when it was fingerprinted
 * @param bases the chunks that the instructions copy from, in their order
 */
public record Delta(int length, int crc32c, List<Fingerprint> bases) {
  public static final int MAX_BASES = 4;

  public Delta {
    bases = List.copyOf(bases);
    if (bases.isEmpty() || bases.size() > MAX_BASES) {
      throw new IllegalArgumentException("a delta has 1 to " + MAX_BASES + " bases");
    }
  }
}
