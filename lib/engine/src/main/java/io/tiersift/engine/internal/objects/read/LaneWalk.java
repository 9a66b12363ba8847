package io.tiersift.engine.internal.objects.read;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.engine.internal.chunks.domain.ChunkSource;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.format.wire.Outline;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/**
 * Walks an object's tree to make the outline of one lane. It reads no subtree of the other lane.
 */
public final class LaneWalk {
  private static final int BYTES_PER_SPAN = 64;
  // Nodes are not part of the outline, but count against its limit, so that a walk that meets only
  // nodes ends too.
  private static final int BYTES_PER_NODE = 256;

  private final HeldObject held;
  private final ChunkReader nodes;
  private final Lane lane;
  private final long firstOffset;
  private final List<Piece> headerPieces = new ArrayList<>();
  private final List<Outline.Span> spans = new ArrayList<>();
  private long position;
  private int headerBytes;
  private int room;

  private LaneWalk(HeldObject held, Lane lane, long offset, int limit) {
    this.held = held;
    this.lane = lane;
    nodes = held.domain().newChunkReader();
    firstOffset = offset;
    position = offset;
    room = limit;
  }

  /**
   * Returns the outline of a lane from an offset, which must lie within the object. The outline
   * always ends after that offset, however small the limit.
   */
  public static Outline run(HeldObject held, Lane lane, long offset, int limit) throws IOException {
    LaneWalk walk = new LaneWalk(held, lane, offset, limit);
    walk.visit(held.object().root(), 0);
    return new Outline(held.object().info().etag(), walk.position, walk.spans, walk.readHeaders());
  }

  private boolean isFull() {
    return room <= 0 && position > firstOffset;
  }

  private void visit(Reference tree, long start) throws IOException {
    if (tree.isData()) {
      if (lane == Lane.DATA) {
        add(new Piece(tree, 0, tree.length()).after(position - start));
      }
      position = start + tree.length();
      return;
    }
    room -= BYTES_PER_NODE;
    switch (PieceCursor.nodeOf(tree, nodes)) {
      case TreeNode.Splice splice -> visitRuns(splice, start);
      case TreeNode.Concat(List<Reference> children) -> {
        long childStart = start;
        for (Reference child : children) {
          if (!isFull() && position < childStart + child.length()) {
            visit(child, childStart);
          }
          childStart += child.length();
        }
      }
    }
  }

  private void visitRuns(TreeNode.Splice splice, long start) throws IOException {
    Reference root = lane == Lane.DATA ? splice.data() : splice.headers();
    PieceCursor pieces = null;
    long runStart = start;
    long inLane = 0;
    for (TreeNode.Run run : splice.runs()) {
      long from = runStart + (lane == Lane.DATA ? run.headerBytes() : 0);
      long to = from + (lane == Lane.DATA ? run.dataBytes() : run.headerBytes());
      for (position = Math.max(position, from); position < to; ) {
        if (isFull()) {
          return;
        }
        if (pieces == null) {
          pieces =
              new PieceCursor(
                  nodes, new Piece(root, 0, root.length()).after(inLane + position - from));
        }
        add(requireNonNull(pieces.next(to - position)));
      }
      inLane += to - from;
      runStart += run.headerBytes() + run.dataBytes();
      position = Math.max(position, runStart);
    }
  }

  private void add(Piece piece) {
    int length = (int) piece.length();
    if (lane == Lane.DATA) {
      spans.add(new Outline.Span(position, length, piece.of(), (int) piece.offset()));
      room -= BYTES_PER_SPAN;
    } else {
      spans.add(new Outline.Span(position, length, null, headerBytes));
      headerPieces.add(piece);
      headerBytes += length;
      room -= length;
    }
    position += length;
  }

  private ByteBuffer readHeaders() throws IOException {
    byte[] bytes = new byte[headerBytes];
    Iterator<Piece> each = headerPieces.iterator();
    try (RangeReader reader =
        new RangeReader(
            held,
            () -> each.hasNext() ? each.next() : null,
            headerBytes,
            ChunkSource.NONE,
            () -> {})) {
      var _ = reader.read(bytes, 0, bytes.length);
    }
    return ByteBuffer.wrap(bytes);
  }
}
