package io.tiersift.engine.internal.chunks.index;

import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.chunks.container.Container;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a domain's listed containers, by their numbers or by a chunk in them. */
public interface ContainerLookup {
  /** Returns the catalog's record of a container, or null if it is not listed. */
  @Nullable ContainerRecord listing(long number) throws IOException;

  /** Returns the highest container number ever listed. */
  long lastNumber() throws IOException;

  /** Returns a cursor over the containers that are listed now, oldest first. */
  ContainerSequence all() throws IOException;

  /** Returns a cursor over the containers with numbers above {@code after}, up to {@code last}. */
  ContainerSequence between(long after, long last);

  /** Returns the numbers of the containers that the index names for a chunk. */
  long[] candidates(Fingerprint fingerprint) throws IOException;

  /**
   * Returns every copy of a chunk, newest first. No commit runs meanwhile, so a chunk that a clean
   * is moving cannot be missed.
   *
   * @param onDamage hears of each table that cannot be read
   */
  List<ChunkLocation> copies(Fingerprint fingerprint, IoConsumer<IOException> onDamage)
      throws IOException;

  /** Returns the newest few containers that the index names for a sketch. */
  long[] similar(long sketch, int most) throws IOException;

  /** Returns a container through the cache of tables, or null if it is no longer listed. */
  @Nullable Container find(long number) throws IOException;

  /** Returns the size of the index on disk. */
  long indexBytes() throws IOException;
}
