package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.PutReport;

/**
 * An object that has just been committed.
 *
 * @param storedBytes the space that it added, as in {@link PutReport}
 */
public record Written(ObjectMetadata metadata, long storedBytes) {
  public ObjectInfo object() {
    return metadata.info();
  }

  public PutReport report() {
    return new PutReport(object(), storedBytes);
  }
}
