package io.tiersift.engine.internal.store;

import io.tiersift.api.engine.LatestBackup;
import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.DocumentTable;
import io.tiersift.engine.internal.catalog.Namespace;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;

/** Remembers which object holds each source's newest backup. Losing a note only costs time. */
record SourceNotes(DocumentTable documents, Namespace namespace) {
  private static final String PREFIX = "source/";
  private static final int MAX_SOURCES = 10_000;

  Optional<LatestBackup> of(String bucket, String source) throws IOException {
    return Optional.ofNullable(documents.under(keyOf(bucket, source)).get(""))
        .map(SourceNotes::parse);
  }

  void put(String source, LatestBackup latest) throws IOException {
    Names.requireObjectName(latest.name());
    String bucket = Names.bucketOf(latest.name());
    if (of(bucket, source).isPresent() || forgetRemoved(bucket) < MAX_SOURCES) {
      documents.put(keyOf(bucket, source), latest.name() + "\n" + latest.etag());
    }
  }

  /** Deletes a bucket's notes whose objects were removed, and returns how many notes are left. */
  private int forgetRemoved(String bucket) throws IOException {
    String prefix = PREFIX + bucket + "/";
    int left = 0;
    for (Map.Entry<String, String> note : documents.under(prefix).entrySet()) {
      if (namespace.find(ObjectId.ofValidName(parse(note.getValue()).name())) == null) {
        documents.put(prefix + note.getKey(), null);
      } else {
        left++;
      }
    }
    return left;
  }

  private static LatestBackup parse(String text) {
    int end = text.lastIndexOf('\n');
    return new LatestBackup(text.substring(0, end), text.substring(end + 1));
  }

  private static String keyOf(String bucket, String source) throws StoreException {
    if (!source.matches("[0-9a-f]{1,64}")) {
      throw new StoreException(StoreException.Kind.INVALID, "a source has 1 to 64 hex digits");
    }
    return PREFIX + bucket + "/" + source;
  }
}
