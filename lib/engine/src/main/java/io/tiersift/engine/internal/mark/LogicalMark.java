package io.tiersift.engine.internal.mark;

import io.tiersift.engine.internal.domain.ChunkReader;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.Reference;
import java.io.IOException;

/** Marks by walking each object's tree, depth first. Its time follows the logical size. */
public final class LogicalMark {
  private final ChunkReader nodes;
  private final ChunkSet live;

  private LogicalMark(Domain domain, ChunkSet live) {
    nodes = new ChunkReader(domain);
    this.live = live;
  }

  /** Throws if any node cannot be read: what lies under it is unknown, not dead. */
  public static void run(Domain domain, Holds.Watch watch, ChunkSet live, Phases phases)
      throws IOException {
    LogicalMark mark = new LogicalMark(domain, live);
    phases.begin("mark", 0);
    watch.forEachRoot(
        root -> {
          mark.walk(root);
          phases.advance(1);
        });
  }

  private void walk(Reference chunk) throws IOException {
    live.add(chunk.fingerprint());
    if (!chunk.isData()) {
      for (Reference child : nodes.readNode(chunk).children()) {
        walk(child);
      }
    }
  }
}
