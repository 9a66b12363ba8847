package io.tiersift.engine.internal.chunks.container;

import io.tiersift.format.Checksums;
import io.tiersift.format.ChunkList;
import io.tiersift.format.FormatException;
import io.tiersift.format.TreeNode;
import io.tiersift.format.delta.Bytes;
import java.util.OptionalInt;

/**
 * The bytes of a chunk, as a view into a buffer that belongs to someone else.
 *
 * @param knownCrc32c the checksum from when the chunk was fingerprinted, if it was taken then
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Chunk(byte[] buffer, int offset, int length, OptionalInt knownCrc32c)
    implements Bytes {
  public Chunk(byte[] buffer, int offset, int length) {
    this(buffer, offset, length, OptionalInt.empty());
  }

  public static Chunk of(byte[] bytes) {
    return new Chunk(bytes, 0, bytes.length);
  }

  /** Returns a view of one chunk in the plaintext of a region of whole chunks. */
  public static Chunk in(byte[] plain, ChunkList chunks, int chunk) {
    if (chunks.areDeltas()) {
      throw new IllegalArgumentException("a delta was taken for a whole chunk");
    }
    return storedIn(plain, chunks, chunk);
  }

  static Chunk storedIn(byte[] plain, ChunkList chunks, int chunk) {
    return new Chunk(plain, chunks.offset(chunk), chunks.length(chunk), chunks.crc32c(chunk));
  }

  /**
   * Returns this chunk with its checksum, which is computed now unless it is known. Any later
   * corruption in memory can then be detected.
   */
  public Chunk withCrc32c() {
    return knownCrc32c.isPresent()
        ? this
        : new Chunk(
            buffer, offset, length, OptionalInt.of(Checksums.crc32c(buffer, offset, length)));
  }

  public TreeNode asNode(int level) throws FormatException {
    return TreeNode.decode(level, buffer, offset, length);
  }
}
