package io.tiersift.engine.internal.objects.write;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import java.io.IOException;
import java.util.List;

/** Builds an object's tree over chunks that its writer already has. For one thread. */
public final class ObjectTree {
  public static final int MAX_SECTION_RUNS = 4096;

  private final ChunkWriter writer;
  private final TreeBuilder headers;
  private final TreeBuilder data;
  private final TreeBuilder sections;

  public ObjectTree(ChunkWriter writer) {
    this.writer = writer;
    headers = new TreeBuilder(writer);
    data = new TreeBuilder(writer);
    sections = new TreeBuilder(writer);
  }

  public void add(Lane lane, Reference chunk) throws IOException {
    (lane == Lane.DATA ? data : headers).add(chunk);
  }

  public void endSection(List<TreeNode.Run> runs) throws IOException {
    Reference headerRoot = headers.finish();
    Reference dataRoot = data.finish();
    if (headerRoot != null && dataRoot != null) {
      sections.add(sections.store(new TreeNode.Splice(headerRoot, dataRoot, runs)));
    } else if (headerRoot != null) {
      sections.add(headerRoot);
    } else if (dataRoot != null) {
      sections.add(dataRoot);
    }
  }

  /** Finishes the tree, and returns its root. The tree is durable once the writer has committed. */
  public Reference finish() throws IOException {
    Reference root = sections.finish();
    if (root == null) {
      byte[] nothing = {};
      root = new Reference(0, new Fingerprinter().of(0, nothing, 0, 0), 0);
      writer.addData(root, Lane.DATA, () -> Chunk.of(nothing));
    }
    return root;
  }
}
