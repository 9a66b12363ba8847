package io.tiersift.engine.internal.objects.write;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.internal.catalog.MultipartTable;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.domain.Holds;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.List;

/** Builds the tree over the parts of an upload, and names it. */
public final class PartJoin {
  private PartJoin() {}

  public static ObjectRecord run(
      DomainWriter domain,
      MultipartTable list,
      MultipartUploads.Upload upload,
      List<MultipartTable.Stored> parts,
      WriteOptions options)
      throws IOException {
    List<Reference> roots = parts.stream().map(part -> part.content().root()).toList();
    try (Holds.Hold _ = domain.reader().holds().hold(roots);
        ChunkWriter writer = new ChunkWriter(domain)) {
      // A clean that began before the hold keeps only the parts that were listed by then.
      list.requireUnchanged(upload, parts);
      if (domain.reader().damage().hasLostChunks()) {
        writer.requireWhole(roots);
      }
      TreeBuilder tree = new TreeBuilder(writer);
      for (Reference root : roots) {
        writer.addHeld(root);
        tree.add(root);
      }
      Reference root = requireNonNull(tree.finish());
      writer.commit();
      return list.complete(upload, root, options);
    }
  }
}
