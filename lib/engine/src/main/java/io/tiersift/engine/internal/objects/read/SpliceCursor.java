package io.tiersift.engine.internal.objects.read;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.chunks.domain.ChunkReader;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import java.io.IOException;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/** Interleaves the pieces of two lanes, for a range of a splice node. */
final class SpliceCursor {
  private final Iterator<TreeNode.Run> runs;
  private final PieceCursor headers;
  private final PieceCursor data;
  private long bytesLeft;
  private long runHeadersLeft;
  private long runDataLeft;

  SpliceCursor(ChunkReader nodes, TreeNode.Splice splice, Piece range) {
    runs = splice.runs().iterator();
    bytesLeft = range.length();
    long headerOffset = 0;
    long dataOffset = 0;
    for (long skip = range.offset(); skip > 0; ) {
      nextRun();
      long fromHeaders = Math.min(skip, runHeadersLeft);
      long fromData = Math.min(skip - fromHeaders, runDataLeft);
      runHeadersLeft -= fromHeaders;
      runDataLeft -= fromData;
      headerOffset += fromHeaders;
      dataOffset += fromData;
      skip -= fromHeaders + fromData;
    }
    headers = laneFrom(nodes, splice.headers(), headerOffset);
    data = laneFrom(nodes, splice.data(), dataOffset);
  }

  private static PieceCursor laneFrom(ChunkReader nodes, Reference lane, long offset) {
    return new PieceCursor(nodes, new Piece(lane, offset, lane.length() - offset));
  }

  @Nullable Piece next(long maxBytes) throws IOException {
    if (bytesLeft == 0) {
      return null;
    }
    while (runHeadersLeft == 0 && runDataLeft == 0) {
      nextRun();
    }
    long limit = Math.min(maxBytes, bytesLeft);
    // Decoding has checked that the runs add up to the lanes, so neither can end early.
    Piece piece;
    if (runHeadersLeft > 0) {
      piece = requireNonNull(headers.next(Math.min(limit, runHeadersLeft)));
      runHeadersLeft -= piece.length();
    } else {
      piece = requireNonNull(data.next(Math.min(limit, runDataLeft)));
      runDataLeft -= piece.length();
    }
    bytesLeft -= piece.length();
    return piece;
  }

  private void nextRun() {
    TreeNode.Run run = runs.next();
    runHeadersLeft = run.headerBytes();
    runDataLeft = run.dataBytes();
  }
}
