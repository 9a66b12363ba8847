package io.tiersift.appliance.s3;

import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.appliance.auth.Digests;
import io.tiersift.appliance.auth.RequestPayload;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A request's content, verified against the length, MD5 and checksum that the request states. On a
 * mismatch, it throws instead of reporting the end of the stream.
 */
final class CheckedContent extends RequestPayload {
  private final InputStream content;
  private final Map<String, String> headers;
  private final @Nullable Checksum checksum;
  private final Checksum.@Nullable Running running;
  private final MessageDigest md5 = Digests.of("MD5");
  private final Map<String, String> found = new HashMap<>();
  private long bytes;
  private boolean verified;

  /**
   * Wraps a request's content. It computes the {@code wanted} checksum even if the headers state
   * none.
   */
  CheckedContent(InputStream content, Map<String, String> headers, @Nullable Checksum wanted)
      throws Refusal {
    this.content = content;
    this.headers = headers;
    String trailer = headers.get("x-amz-trailer");
    Checksum stated = trailer != null ? Checksum.named(trailer) : Checksum.in(headers).orElse(null);
    ErrorCode.InvalidRequest.throwUnless(
        Arrays.stream(Checksum.values())
                .filter(known -> headers.containsKey(known.header()))
                .count()
            <= (trailer == null ? 1 : 0),
        "A request has one checksum at most.");
    ErrorCode.InvalidRequest.throwUnless(
        stated == null || wanted == null || stated == wanted,
        "The upload was started with another checksum.");
    String md5Header = headers.get("content-md5");
    ErrorCode.InvalidDigest.throwUnless(
        md5Header == null || md5Header.matches("[A-Za-z0-9+/]{22}=="),
        "Content-MD5 is not an MD5 in Base64.");
    checksum = stated != null ? stated : wanted;
    running = checksum == null ? null : checksum.start();
  }

  @Override
  public int read(byte[] buffer, int offset, int length) throws IOException {
    int count = content.read(buffer, offset, length);
    if (count >= 0) {
      bytes += count;
      md5.update(buffer, offset, count);
      if (running != null) {
        running.update(buffer, offset, count);
      }
    } else if (!verified) {
      verify();
      verified = true;
    }
    return count;
  }

  private void verify() throws Refusal {
    requireAsStated(
        headers.get("x-amz-decoded-content-length"),
        Long.toString(bytes),
        ErrorCode.IncompleteBody,
        "x-amz-decoded-content-length");
    byte[] digest = md5.digest();
    requireAsStated(
        headers.get("content-md5"),
        Base64.getEncoder().encodeToString(digest),
        ErrorCode.BadDigest,
        "Content-MD5");
    found.put(ObjectMetadata.ETAG, HexFormat.of().formatHex(digest));
    if (checksum != null && running != null) {
      String value = Base64.getEncoder().encodeToString(running.finish());
      Map<String, String> trailers =
          content instanceof RequestPayload payload ? payload.trailers() : Map.of();
      String stated =
          headers.containsKey("x-amz-trailer")
              ? trailers.getOrDefault(checksum.header(), "")
              : headers.get(checksum.header());
      requireAsStated(stated, value, ErrorCode.BadDigest, checksum.header());
      found.put(checksum.header(), value);
    }
  }

  private static void requireAsStated(
      @Nullable String stated, String value, ErrorCode code, String header) throws Refusal {
    code.throwUnless(
        stated == null || stated.equals(value), "The content is not what " + header + " says.");
  }

  /** Returns the content's ETag and checksum as attributes, once it has been read to its end. */
  Map<String, String> attributes() {
    return found;
  }
}
