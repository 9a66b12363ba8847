package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A place to ask for a chunk that its own domain has lost. */
public interface ChunkSource {
  ChunkSource NONE = _ -> null;

  /** A verified chunk, and the lane that it was stored in. */
  record Found(Chunk bytes, Lane lane) {}

  /** Returns a verified copy of a chunk, or null if no whole copy can be read. */
  @Nullable Found find(Reference chunk) throws IOException;
}
