package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.StoreException;
import io.tiersift.format.Lane;
import io.tiersift.format.wire.Outline;

/**
 * One version of an object's content, to be read by several calls. A call fails if the object has
 * been replaced meanwhile.
 */
public record Revision(BackupStore store, ObjectInfo info) {
  public static Revision of(BackupStore store, String name) throws StoreException {
    return new Revision(store, store.stat(name));
  }

  public ObjectReader read(long offset, long length) throws StoreException {
    ObjectReader reader = store.read(info.name(), offset, length);
    if (!reader.info().etag().equals(info.etag())) {
      reader.close();
      throw replaced();
    }
    return reader;
  }

  Outline outline(Lane lane, long offset, int limit) throws StoreException {
    Outline outline = store.outline(info.name(), lane, offset, limit);
    if (!outline.etag().equals(info.etag())) {
      throw replaced();
    }
    return outline;
  }

  private StoreException replaced() {
    return new StoreException(
        StoreException.Kind.CONFLICT, info.name() + " was replaced while it was being read");
  }
}
