package io.tiersift.appliance.s3;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.appliance.auth.SignedRequest;
import io.tiersift.appliance.http.Audit;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.PercentEncoding;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A signed request to the S3 endpoint.
 *
 * @param bucket empty for the service itself
 * @param key empty for a bucket
 */
record S3Request(
    Exchange exchange, RequestHead head, SignedRequest signed, String bucket, String key) {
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

  ObjectId objectId() {
    return new ObjectId(bucket(), key());
  }
}
