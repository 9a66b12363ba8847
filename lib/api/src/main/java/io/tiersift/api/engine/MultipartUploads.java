package io.tiersift.api.engine;

import io.tiersift.engine.StoreException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Manages objects that arrive in parts. The chunks of an upload are kept as safely as those of an
 * object, until the upload is aborted.
 */
public interface MultipartUploads {
  /** An open upload. Ids of one name sort by age. */
  record Upload(String name, String id, Instant started, Map<String, String> attributes) {}

  /** A stored part. */
  record Part(int number, long sizeBytes, Instant modified, Map<String, String> attributes) {}

  /** Starts an upload. The bucket must exist. */
  Upload start(ObjectId object, Map<String, String> attributes) throws StoreException;

  Optional<Upload> find(ObjectId object, String id) throws StoreException;

  /** Lists the open uploads whose names start with a prefix, sorted by name and id. */
  List<Upload> list(String prefix) throws StoreException;

  /** Lists an upload's stored parts, sorted by number. */
  List<Part> parts(Upload upload) throws StoreException;

  /**
   * Joins the given parts into an object, unless one has been replaced since, and ends the upload.
   * No data is read or written.
   */
  ObjectMetadata complete(Upload upload, List<Part> parts, WriteOptions options)
      throws StoreException;

  void abort(Upload upload) throws StoreException;
}
