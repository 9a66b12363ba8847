package io.tiersift.api.engine;

import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.StoreException;

/** A writer that can take bytes from a stored object, by naming its chunks. */
public abstract class ReusingWriter extends ObjectWriter {
  protected ReusingWriter() {}

  /**
   * Appends a range of a stored object. A chunk is read only if the range covers just a part of it,
   * or if the store no longer offers it to writers. Those reads may happen at any time until the
   * commit.
   */
  public abstract void reuse(Revision base, long offset, long length) throws StoreException;
}
