package io.tiersift.appliance.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.engine.ObjectInfo;
import java.io.IOException;
import java.util.Base64;
import java.util.List;

/** The calls that list a bucket. */
record ListingCalls(Engine engine) {
  private static final String LAST_CHARACTER = Character.toString(Character.MAX_CODE_POINT);
  private static final int FEWEST_FETCHED = 4;

  void objects(S3Request call) throws IOException {
    boolean v2 = call.head().parameter("list-type").equals("2");
    String token = call.head().parameter("continuation-token");
    String marker =
        v2
            ? token.isEmpty() ? call.head().parameter("start-after") : keyIn(token)
            : call.head().parameter("marker");
    Page<ObjectInfo> page = page(call, marker);
    XmlWriter xml =
        page.describe(call, new XmlWriter("ListBucketResult").add("Name", call.bucket()))
            .add("MaxKeys", call.pageSize("max-keys"));
    String next = page.next();
    if (v2) {
      xml.add("KeyCount", page.size())
          .add("ContinuationToken", call.head().query().get("continuation-token"))
          .add(
              "NextContinuationToken",
              next == null ? null : Base64.getUrlEncoder().encodeToString(next.getBytes(UTF_8)))
          .add(
              "StartAfter",
              call.head().query().containsKey("start-after")
                  ? call.listed(call.head().parameter("start-after"))
                  : null);
    } else {
      xml.add("Marker", call.listed(marker))
          .add("NextMarker", next == null ? null : call.listed(next));
    }
    boolean withOwner = !v2 || call.head().parameter("fetch-owner").equals("true");
    page.items().forEach(object -> describe(call, xml.open("Contents"), object, withOwner).close());
    call.answer(page.addPrefixes(call, xml));
  }

  /**
   * Answers ListObjectVersions. Buckets are not versioned, so each object has the one version
   * {@code null}.
   */
  void versions(S3Request call) throws IOException {
    Page<ObjectInfo> page = page(call, call.head().parameter("key-marker"));
    String next = page.next();
    XmlWriter xml =
        page.describe(call, new XmlWriter("ListVersionsResult").add("Name", call.bucket()))
            .add("MaxKeys", call.pageSize("max-keys"))
            .add("KeyMarker", call.listed(call.head().parameter("key-marker")))
            .add("VersionIdMarker", call.head().parameter("version-id-marker"))
            .add("NextKeyMarker", next == null ? null : call.listed(next))
            .add("NextVersionIdMarker", next == null ? null : "null");
    page.items()
        .forEach(
            object ->
                describe(call, xml.open("Version"), object, true)
                    .add("VersionId", "null")
                    .add("IsLatest", true)
                    .close());
    call.answer(page.addPrefixes(call, xml));
  }

  void uploads(S3Request call) throws IOException {
    String marker = call.head().parameter("key-marker");
    String idMarker = call.head().parameter("upload-id-marker");
    Page<MultipartUploads.Upload> page = new Page<>(call, marker, call.pageSize("max-uploads"));
    for (MultipartUploads.Upload upload :
        engine.uploads().list(call.name() + call.head().parameter("prefix"))) {
      String key = keyOf(call, upload.name());
      boolean isAhead =
          Page.isAfter(key, marker)
              || (key.equals(marker) && !idMarker.isEmpty() && upload.id().compareTo(idMarker) > 0);
      if (isAhead && !page.offer(key, upload)) {
        break;
      }
    }
    String next = page.next();
    XmlWriter xml =
        page.describe(
                call, new XmlWriter("ListMultipartUploadsResult").add("Bucket", call.bucket()))
            .add("MaxUploads", call.pageSize("max-uploads"))
            .add("KeyMarker", call.listed(marker))
            .add("UploadIdMarker", idMarker)
            .add("NextKeyMarker", next == null ? null : call.listed(next))
            .add(
                "NextUploadIdMarker",
                next == null || page.items().isEmpty() ? null : page.items().getLast().id());
    for (MultipartUploads.Upload upload : page.items()) {
      xml.open("Upload")
          .add("Key", call.listed(keyOf(call, upload.name())))
          .add("UploadId", upload.id())
          .add("Initiated", upload.started());
      MultipartCalls.describe(xml, upload).close();
    }
    call.answer(page.addPrefixes(call, xml));
  }

  /**
   * Collects one page of objects after a marker. It skips the remaining keys of each common prefix,
   * so a page costs the same however many keys there are.
   */
  private Page<ObjectInfo> page(S3Request call, String marker) throws IOException {
    int most = call.pageSize("max-keys");
    Page<ObjectInfo> page = new Page<>(call, marker, most);
    String after = marker;
    for (int fetch = call.head().parameter("delimiter").isEmpty() ? most + 1 : FEWEST_FETCHED; ; ) {
      List<ObjectInfo> batch =
          engine
              .objects()
              .list(call.name() + call.head().parameter("prefix"), call.name() + after, fetch);
      for (ObjectInfo object : batch) {
        after = keyOf(call, object.name());
        if (!page.offer(after, object)) {
          return page;
        }
      }
      if (batch.size() < fetch) {
        return page;
      }
      String group = page.groupOf(after);
      after =
          group != null && Page.isAfter(group + LAST_CHARACTER, after)
              ? group + LAST_CHARACTER
              : after;
      fetch = group != null ? FEWEST_FETCHED : Math.min(4 * fetch, most + 1);
    }
  }

  private static XmlWriter describe(
      S3Request call, XmlWriter xml, ObjectInfo object, boolean withOwner) {
    xml.add("Key", call.listed(keyOf(call, object.name())))
        .add("LastModified", object.modified())
        .add("ETag", Conditions.quoted(object.etag()))
        .add("Size", object.sizeBytes())
        .add("StorageClass", StorageClasses.classOf(object.tier()));
    return withOwner ? xml.owner("Owner") : xml;
  }

  private static String keyOf(S3Request call, String name) {
    return name.substring(call.bucket().length() + 1);
  }

  private static String keyIn(String token) throws Refusal {
    try {
      return new String(Base64.getUrlDecoder().decode(token), UTF_8);
    } catch (IllegalArgumentException e) {
      throw ErrorCode.InvalidArgument.because(
          "The continuation token is not one that a listing gave.");
    }
  }
}
