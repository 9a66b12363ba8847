package io.tiersift.engine.internal.container;

import io.tiersift.format.ChunkList;
import io.tiersift.format.FormatException;
import io.tiersift.format.TreeNode;

/** The bytes of a chunk, as a view into a buffer that belongs to someone else. */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Chunk(byte[] buffer, int offset, int length) {
  public static Chunk of(byte[] bytes) {
    return new Chunk(bytes, 0, bytes.length);
  }

  /** A chunk of an opened region. */
  public static Chunk in(byte[] plain, ChunkList chunks, int chunk) {
    return new Chunk(plain, chunks.offset(chunk), chunks.length(chunk));
  }

  public TreeNode asNode(int level) throws FormatException {
    return TreeNode.decode(level, buffer, offset, length);
  }
}
