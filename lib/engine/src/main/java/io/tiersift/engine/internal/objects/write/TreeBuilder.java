package io.tiersift.engine.internal.objects.write;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Joins references into a tree, from the bottom up. A child's fingerprint decides whether it ends a
 * node, so a change in the stream changes only the nodes above it.
 */
final class TreeBuilder {
  private static final int MIN_CHILDREN = 8;
  private static final int MAX_CHILDREN = 256;
  private static final int NODE_END_MASK = 32 - 1;

  private final ChunkWriter writer;
  private final Fingerprinter fingerprinter = new Fingerprinter();
  // The children of the open node at each height.
  private final List<List<Reference>> open = new ArrayList<>();

  TreeBuilder(ChunkWriter writer) {
    this.writer = writer;
  }

  void add(Reference child) throws IOException {
    add(0, child);
  }

  /** Returns the root of what was added, or null if nothing was, and starts afresh. */
  @Nullable Reference finish() throws IOException {
    Reference root = null;
    for (List<Reference> children : open) {
      if (root != null) {
        children.add(root);
      }
      if (!children.isEmpty()) {
        root = children.size() == 1 ? children.getFirst() : store(new TreeNode.Concat(children));
      }
    }
    open.clear();
    return root;
  }

  Reference store(TreeNode node) throws IOException {
    byte[] bytes = node.encode();
    int level = node.level();
    Reference reference =
        new Reference(level, fingerprinter.of(level, bytes, 0, bytes.length), node.length());
    writer.addNode(reference, node, Chunk.of(bytes));
    return reference;
  }

  private void add(int height, Reference child) throws IOException {
    if (height == open.size()) {
      open.add(new ArrayList<>());
    }
    List<Reference> children = open.get(height);
    children.add(child);
    if (children.size() == MAX_CHILDREN
        || (children.size() >= MIN_CHILDREN
            && (child.fingerprint().word3() & NODE_END_MASK) == 0)) {
      Reference node = store(new TreeNode.Concat(children));
      children.clear();
      add(height + 1, node);
    }
  }
}
