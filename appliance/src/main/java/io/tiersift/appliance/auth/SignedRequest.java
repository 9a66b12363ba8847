package io.tiersift.appliance.auth;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.PercentEncoding;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A request whose head has a valid Signature Version 4. */
public final class SignedRequest {
  private static final Duration MAX_SKEW = Duration.ofMinutes(15);
  private static final String UNSIGNED = "UNSIGNED-PAYLOAD";

  private static final Pattern BLANKS = Pattern.compile("[ \\t]+");

  private final Caller caller;
  private final @Nullable Signer signer;
  private final String payload;

  private SignedRequest(Caller caller, @Nullable Signer signer, String payload) {
    this.caller = caller;
    this.signer = signer;
    this.payload = payload;
  }

  /** Returns a request that another pod has made for a caller whose signature it has verified. */
  static SignedRequest vouchedFor(Caller caller) {
    return new SignedRequest(caller, null, UNSIGNED);
  }

  /** Verifies a request that only the root may make, without the store's other keys. */
  public static SignedRequest verifyRoot(RequestHead head, Caller root) throws Refusal {
    try {
      return verify(
          head, key -> Optional.of(root).filter(_ -> key.equals(root.accessKey())), Instant.now());
    } catch (Refusal e) {
      throw e.code() == ErrorCode.InvalidAccessKeyId
          ? ErrorCode.AccessDenied.because("This call needs the root credentials.")
          : e;
    }
  }

  public static SignedRequest verify(
      RequestHead head, Function<String, Optional<Caller>> keys, Instant now) throws Refusal {
    SignatureClaim claim = SignatureClaim.of(head);
    Caller caller =
        keys.apply(claim.accessKey())
            .orElseThrow(
                () -> ErrorCode.InvalidAccessKeyId.because("The access key is not known."));
    for (String name : head.headers().keySet()) {
      if (name.startsWith("x-amz-")
          && !name.equals("x-amz-content-sha256")
          && !claim.signedHeaders().contains(name)) {
        throw ErrorCode.AccessDenied.because("The header " + name + " is not signed.");
      }
    }
    String payload =
        head.headers()
            .getOrDefault(
                "x-amz-content-sha256", claim.validity() == null ? Digests.EMPTY_SHA256 : UNSIGNED);
    String signedPayload =
        claim.validity() == null
            ? payload
            : head.query().getOrDefault("X-Amz-Content-Sha256", UNSIGNED);
    Signer signer = new Signer(caller.grant().secret(), claim.time(), claim.scope());
    // Some clients sign the path as they send it, with fewer characters escaped.
    String path = PercentEncoding.encodePath(PercentEncoding.decode(head.rawPath()));
    ErrorCode.SignatureDoesNotMatch.throwUnless(
        signer.signsHead(canonical(head, path, claim, signedPayload), claim.signature())
            || signer.signsHead(
                canonical(head, head.rawPath(), claim, signedPayload), claim.signature()),
        "The signature does not match. Check the secret key, and that no proxy has changed the Host header or dropped its port.");
    requireFresh(claim, now);
    return new SignedRequest(
        caller, signer, signedPayload.equals(UNSIGNED) ? payload : signedPayload);
  }

  private static void requireFresh(SignatureClaim claim, Instant now) throws Refusal {
    Duration age = Duration.between(claim.instant(), now);
    if (claim.validity() == null) {
      ErrorCode.RequestTimeTooSkewed.throwUnless(
          age.abs().compareTo(MAX_SKEW) <= 0,
          "The request's time is more than 15 minutes from the server's.");
    } else {
      ErrorCode.AccessDenied.throwUnless(
          age.negated().compareTo(MAX_SKEW) <= 0, "Request is not valid yet");
      ErrorCode.AccessDenied.throwUnless(
          age.compareTo(claim.validity()) <= 0, "Request has expired");
    }
  }

  private static String canonical(
      RequestHead head, String path, SignatureClaim claim, String payload) {
    Map<String, String> query = new TreeMap<>();
    head.query()
        .forEach(
            (name, value) ->
                query.put(PercentEncoding.encode(name), PercentEncoding.encode(value)));
    query.remove("X-Amz-Signature");
    StringBuilder headers = new StringBuilder();
    for (String name : claim.signedHeaders()) {
      headers
          .append(name)
          .append(':')
          .append(BLANKS.matcher(head.headers().getOrDefault(name, "")).replaceAll(" "))
          .append('\n');
    }
    return String.join(
        "\n",
        head.method(),
        path,
        query.entrySet().stream()
            .map(pair -> pair.getKey() + "=" + pair.getValue())
            .collect(Collectors.joining("&")),
        headers,
        String.join(";", claim.signedHeaders()),
        payload);
  }

  public Caller caller() {
    return caller;
  }

  /**
   * Returns the body's content, decoded in the form that {@code x-amz-content-sha256} names. If it
   * is not what was signed, a read throws before the end of the stream.
   */
  public RequestPayload payload(InputStream body) throws Refusal {
    return switch (payload) {
      case UNSIGNED -> new PlainPayload(body, null);
      case "STREAMING-UNSIGNED-PAYLOAD-TRAILER" -> RequestPayload.unsignedChunks(body);
      case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD" -> new ChunkedPayload(body, signer, false);
      case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER" -> new ChunkedPayload(body, signer, true);
      default -> {
        ErrorCode.InvalidArgument.throwUnless(
            payload.matches("\\p{XDigit}{64}"),
            "x-amz-content-sha256 is neither a digest nor a known form of body.");
        yield new PlainPayload(body, HexFormat.of().parseHex(payload));
      }
    };
  }
}
