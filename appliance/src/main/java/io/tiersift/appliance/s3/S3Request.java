package io.tiersift.appliance.s3;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.admin.Permission;
import io.tiersift.api.engine.BucketInfo;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.appliance.auth.SignedRequest;
import io.tiersift.appliance.http.Audit;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.PercentEncoding;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import io.tiersift.format.version.BucketSettings;
import io.tiersift.format.version.Versioning;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * A signed request to the S3 endpoint.
 *
 * @param bucket empty for the service itself
 * @param key empty for a bucket
 * @param bucketInfo the bucket as the request found it; null if it names none, or one that is
 *     missing
 */
record S3Request(
    Exchange exchange,
    RequestHead head,
    SignedRequest signed,
    String bucket,
    String key,
    @Nullable BucketInfo bucketInfo) {
  String name() {
    return bucket + "/" + key;
  }

  @Nullable String header(String name) {
    return head.header(name);
  }

  CheckedContent content(@Nullable Checksum wanted) throws Refusal {
    return new CheckedContent(signed.payload(exchange.body()), head.headers(), wanted);
  }

  XmlElement xml(String root) throws IOException {
    return XmlElement.parse(content(null).readUpTo(XmlElement.MAX_BYTES), root);
  }

  /** Applies the request's {@code encoding-type} to a key in a listing. */
  String listed(String text) {
    return head.parameter("encoding-type").equals("url") ? PercentEncoding.encodePath(text) : text;
  }

  int pageSize(String parameter) throws Refusal {
    return (int) Math.min(1000, head.number(parameter, 1000));
  }

  void answer(XmlWriter xml) {
    exchange.answer(200, "application/xml", xml.finish());
  }

  void audit(String action, String subject) {
    Audit.log(signed.caller().accessKey(), exchange, action, subject);
  }

  /** Sends the ETag and the checksum from these attributes as response headers. */
  void sendDigests(Map<String, String> attributes) {
    exchange.header("ETag", Conditions.quoted(requireNonNull(attributes.get(ObjectMetadata.ETAG))));
    sendChecksum(attributes);
  }

  void sendChecksum(Map<String, String> attributes) {
    attributes.forEach(
        (name, value) -> {
          if (name.startsWith("x-amz-checksum-")) {
            exchange.header(name, value);
          }
        });
  }

  /** Returns the object, with the version that the query names. */
  ObjectId objectId() {
    return new ObjectId(bucket, key, head.query().get("versionId"));
  }

  S3Request withBucket(BucketInfo found) {
    return new S3Request(exchange, head, signed, bucket, key, found);
  }

  BucketSettings settings() {
    return bucketInfo == null ? BucketSettings.PLAIN : bucketInfo.settings();
  }

  Instant bucketCreated() {
    return requireNonNull(bucketInfo).created();
  }

  /** Says which version the call was about, unless the bucket has never had versions. */
  void sendVersion(String id) {
    if (settings().versioning() != Versioning.OFF) {
      exchange.header(VersionIds.HEADER, id);
    }
  }

  /** Describes the version that the call has written. AWS leaves out the id {@code null}. */
  void sendWritten(ObjectMetadata object) {
    sendEncryption();
    if (!object.version().isNull()) {
      exchange.header(VersionIds.HEADER, object.version().id());
    }
  }

  /** Says that the object is encrypted, as all are. */
  void sendEncryption() {
    exchange.header("x-amz-server-side-encryption", "AES256");
  }

  boolean bypassesGovernance() {
    return "true".equalsIgnoreCase(header("x-amz-bypass-governance-retention"))
        && signed.caller().may(Permission.BYPASS, bucket);
  }

  /** Passes on what the store warns of. S3 has no place for that in an answer. */
  void logWarnings(List<String> warnings) {
    warnings.forEach(Logger.getLogger(S3Request.class)::warn);
  }
}
