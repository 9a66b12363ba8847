package io.tiersift.engine.internal.objects.read;

import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Breaks a range of a tree into pieces of data chunks, reading only the nodes above them. */
final class PieceCursor {
  private final ChunkReader nodes;
  private final Deque<Piece> ahead = new ArrayDeque<>();
  private @Nullable SpliceCursor splice;

  PieceCursor(ChunkReader nodes, Piece range) {
    this.nodes = nodes;
    if (range.length() > 0) {
      ahead.push(range);
    }
  }

  /** Returns the next piece, of 1 to {@code maxBytes} bytes, or null at the end. */
  @Nullable Piece next(long maxBytes) throws IOException {
    while (true) {
      if (splice != null) {
        Piece piece = splice.next(maxBytes);
        if (piece != null) {
          return piece;
        }
        splice = null;
      }
      Piece piece = ahead.poll();
      if (piece == null || (piece.of().isData() && piece.length() <= maxBytes)) {
        return piece;
      }
      if (piece.of().isData()) {
        ahead.push(piece.after(maxBytes));
        return piece.first(maxBytes);
      }
      descend(piece);
    }
  }

  private void descend(Piece piece) throws IOException {
    switch (nodeOf(piece.of(), nodes)) {
      case TreeNode.Splice lanes -> splice = new SpliceCursor(nodes, lanes, piece);
      case TreeNode.Concat(List<Reference> children) -> {
        long end = piece.of().length();
        for (Reference child : children.reversed()) {
          long start = end - child.length();
          long from = Math.max(start, piece.offset());
          long to = Math.min(end, piece.offset() + piece.length());
          if (from < to) {
            ahead.push(new Piece(child, from - start, to - from));
          }
          end = start;
        }
      }
    }
  }

  static TreeNode nodeOf(Reference tree, ChunkReader nodes) throws IOException {
    TreeNode node = nodes.readNodeCached(tree);
    if (node.length() != tree.length()) {
      throw FormatException.corrupt("a tree node", "its length differs from its reference's");
    }
    return node;
  }
}
