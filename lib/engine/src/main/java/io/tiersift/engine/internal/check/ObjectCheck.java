package io.tiersift.engine.internal.check;

import io.tiersift.engine.internal.domain.ChunkFinder;
import io.tiersift.engine.internal.domain.ChunkReader;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.LruCache;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import java.io.IOException;

/** Tells whether every chunk of a tree has a copy that is not known to be lost. For one thread. */
final class ObjectCheck {
  private static final int REMEMBERED_NODES = 1 << 17;

  private final Domain domain;
  private final Damage damage;
  private final ChunkFinder finder;
  private final ChunkReader nodes;
  // Backups share most of their subtrees.
  private final LruCache<Fingerprint, Boolean> verdicts = new LruCache<>(REMEMBERED_NODES, _ -> 1);

  ObjectCheck(Domain domain, Damage damage) {
    this.domain = domain;
    this.damage = damage;
    finder = ChunkFinder.forReading(domain);
    nodes = new ChunkReader(domain);
  }

  boolean isWhole(Reference tree) throws IOException {
    if (tree.isData()) {
      return hasCopy(tree.fingerprint());
    }
    Boolean verdict = verdicts.get(tree.fingerprint());
    if (verdict == null) {
      verdict = hasCopy(tree.fingerprint()) && childrenAreWhole(tree);
      verdicts.put(tree.fingerprint(), verdict);
    }
    return verdict;
  }

  private boolean childrenAreWhole(Reference tree) throws IOException {
    TreeNode node;
    try {
      node = nodes.readNode(tree);
    } catch (IOException e) {
      Failures.requireDamage(e);
      return false;
    }
    for (Reference child : node.children()) {
      if (!isWhole(child)) {
        return false;
      }
    }
    return true;
  }

  private boolean hasCopy(Fingerprint chunk) throws IOException {
    Location nearest = finder.find(chunk);
    return (nearest != null && !damage.isLost(nearest))
        || domain.containers().copies(chunk, _ -> {}).stream()
            .anyMatch(copy -> !damage.isLost(copy));
  }
}
