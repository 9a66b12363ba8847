package io.tiersift.appliance.auth;

import io.tiersift.appliance.http.ErrorCode;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A body that is not in aws-chunked form. If its SHA-256 was signed, that is verified at its end.
 */
final class PlainPayload extends RequestPayload {
  private final InputStream body;
  private final byte @Nullable [] signedDigest;
  private final MessageDigest sha256 = Digests.of("SHA-256");
  private boolean verified;

  PlainPayload(InputStream body, byte @Nullable [] signedDigest) {
    this.body = body;
    this.signedDigest = signedDigest;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    int count = body.read(bytes, offset, length);
    if (signedDigest != null && count >= 0) {
      sha256.update(bytes, offset, count);
    } else if (signedDigest != null && !verified) {
      ErrorCode.XAmzContentSHA256Mismatch.throwUnless(
          Arrays.equals(sha256.digest(), signedDigest),
          "The body is not what x-amz-content-sha256 says.");
      verified = true;
    }
    return count;
  }
}
