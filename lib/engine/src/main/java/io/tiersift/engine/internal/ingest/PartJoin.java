package io.tiersift.engine.internal.ingest;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.PartList;
import io.tiersift.engine.internal.domain.ChunkWriter;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.server.ServedStore;
import io.tiersift.engine.server.Uploads;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.List;

/** Builds the tree over the parts of an upload, and names it. */
public final class PartJoin {
  private PartJoin() {}

  public static ObjectRecord run(
      Domain domain,
      PartList list,
      Uploads.Upload upload,
      List<PartList.Stored> parts,
      ServedStore.Naming naming)
      throws IOException {
    List<Reference> roots = parts.stream().map(part -> part.content().root()).toList();
    try (Holds.Hold _ = domain.holds().hold(roots);
        ChunkWriter writer = new ChunkWriter(domain)) {
      // A clean that began before the hold keeps only the parts that were listed by then.
      list.requireUnchanged(upload, parts);
      if (domain.damage().hasLostChunks()) {
        writer.requireWhole(roots);
      }
      TreeBuilder tree = new TreeBuilder(writer);
      for (Reference root : roots) {
        writer.addHeld(root);
        tree.add(root);
      }
      Reference root = requireNonNull(tree.finish());
      writer.commit();
      return list.complete(upload, root, naming);
    }
  }
}
