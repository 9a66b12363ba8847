package io.tiersift.api.engine;

import io.tiersift.engine.ObjectReader;

/** An object as it was when opened. No clean takes its chunks until this is closed. */
public interface PinnedObject extends AutoCloseable {
  ObjectMetadata metadata();

  /** Reads a range, which must lie within the object. */
  ObjectReader read(long offset, long length);

  @Override
  void close();
}
