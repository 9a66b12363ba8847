package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import java.util.Map;

/** An object, and the attributes that were stored beside its bytes. */
public record ObjectMetadata(ObjectInfo info, Map<String, String> attributes) {
  /**
   * The attribute that replaces the ETag which the engine derives. The engine interprets no other
   * attribute.
   */
  public static final String ETAG = "etag";
}
