package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.LruCache;
import java.io.IOException;

/**
 * Tells whether trees are whole: each node can be read, and each chunk passes a test. For one
 * thread.
 */
public final class TreeCheck {
  private static final int REMEMBERED_NODES = 1 << 17;

  /** Tells whether a chunk is there, as far as can be known without reading it. */
  public interface Presence {
    boolean has(Fingerprint chunk) throws IOException;
  }

  private final Presence presence;
  private final ChunkReader nodes;
  // Remembers the verdict on each node, since backups share most of their subtrees.
  private final LruCache<Fingerprint, Boolean> verdicts = new LruCache<>(REMEMBERED_NODES, _ -> 1);

  public TreeCheck(ChunkReader nodes, Presence presence) {
    this.nodes = nodes;
    this.presence = presence;
  }

  public boolean isWhole(Reference tree) throws IOException {
    if (tree.isData()) {
      return presence.has(tree.fingerprint());
    }
    Boolean verdict = verdicts.get(tree.fingerprint());
    if (verdict == null) {
      verdict = presence.has(tree.fingerprint()) && childrenAreWhole(tree);
      verdicts.put(tree.fingerprint(), verdict);
    }
    return verdict;
  }

  private boolean childrenAreWhole(Reference tree) throws IOException {
    TreeNode node;
    try {
      node = nodes.readNode(tree);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return false;
    }
    for (Reference child : node.children()) {
      if (!isWhole(child)) {
        return false;
      }
    }
    return true;
  }
}
