package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.LruCache;
import java.io.IOException;

/**
 * Caches the tree nodes that range reads have used lately, since each such read starts at the root.
 * It says what a node holds, not that the node is still stored, so marks, moves and checks must not
 * use it.
 */
final class RecentNodes {
  private static final int BYTES_PER_CHILD = 96;
  private static final int BYTES_PER_RUN = 40;

  private final LruCache<Reference, TreeNode> nodes;

  RecentNodes(long maxBytes) {
    nodes = new LruCache<>(maxBytes, RecentNodes::heapBytes);
  }

  TreeNode recall(Reference reference, ChunkReader otherwise) throws IOException {
    TreeNode node = nodes.get(reference);
    if (node == null) {
      node = otherwise.readNode(reference);
      nodes.put(reference, node);
    }
    return node;
  }

  private static long heapBytes(TreeNode node) {
    return (2L + node.children().size()) * BYTES_PER_CHILD
        + (node instanceof TreeNode.Splice splice
            ? (long) splice.runs().size() * BYTES_PER_RUN
            : 0);
  }
}
