package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.format.version.Version;
import java.util.Map;

/** An object, the attributes that were stored beside its bytes, and which version it is. */
public record ObjectMetadata(ObjectInfo info, Map<String, String> attributes, Version version) {
  /**
   * The attribute that replaces the ETag which the engine derives. The engine interprets no other
   * attribute.
   */
  public static final String ETAG = "etag";

  /** Identifies this very version. */
  public ObjectId id() {
    return ObjectId.of(info).withVersion(version.id());
  }
}
