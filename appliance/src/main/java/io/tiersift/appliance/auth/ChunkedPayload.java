package io.tiersift.appliance.auth;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Decodes a body in aws-chunked form, and verifies its signatures if it has any. No chunk is
 * buffered, whatever its size.
 */
final class ChunkedPayload extends RequestPayload {
  private static final int MAX_LINE_BYTES = 256;
  private static final int MAX_TRAILER_LINES = 8;
  private static final Pattern CHUNK_HEADER =
      Pattern.compile("(\\p{XDigit}{1,15})(?:;chunk-signature=(\\p{XDigit}{64}))?");

  private final InputStream body;
  private final @Nullable Signer signer;
  private final boolean hasTrailer;
  private final MessageDigest sha256 = Digests.of("SHA-256");
  private final Map<String, String> trailers = new TreeMap<>();
  private String signature = "";
  private long leftInChunk;
  private boolean ended;

  ChunkedPayload(InputStream body, @Nullable Signer signer, boolean hasTrailer) {
    this.body = body;
    this.signer = signer;
    this.hasTrailer = hasTrailer;
  }

  @Override
  public Map<String, String> trailers() {
    return trailers;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (leftInChunk == 0 && !ended) {
      startChunk();
    }
    if (ended) {
      return length == 0 ? 0 : -1;
    }
    int count = body.read(bytes, offset, (int) Math.min(length, leftInChunk));
    ErrorCode.IncompleteBody.throwUnless(count >= 0, "The body ends in the middle of a chunk.");
    if (signer != null) {
      sha256.update(bytes, offset, count);
    }
    leftInChunk -= count;
    if (leftInChunk == 0) {
      ErrorCode.IncompleteBody.throwUnless(
          "".equals(nextLine()), "A chunk is not as long as it says.");
      verifyChunk();
    }
    return count;
  }

  private void startChunk() throws IOException {
    Matcher header = CHUNK_HEADER.matcher(Objects.requireNonNullElse(nextLine(), ""));
    ErrorCode.IncompleteBody.throwUnless(
        header.matches(), "The body has no last chunk, or a chunk has no size.");
    leftInChunk = Long.parseLong(header.group(1), 16);
    signature = Objects.requireNonNullElse(header.group(2), "");
    if (leftInChunk == 0) {
      verifyChunk();
      readTrailers();
      ended = true;
    }
  }

  private void verifyChunk() throws Refusal {
    ErrorCode.SignatureDoesNotMatch.throwUnless(
        signer == null || signer.signsChunk(sha256.digest(), signature),
        "The signature of a chunk does not match.");
  }

  private void readTrailers() throws IOException {
    int lines = 0;
    for (String line = nextLine(); line != null; line = nextLine()) {
      String[] sides = line.split(":", 2);
      ErrorCode.InvalidRequest.throwUnless(
          ++lines <= MAX_TRAILER_LINES && (line.isEmpty() || (hasTrailer && sides.length == 2)),
          "What follows the last chunk is not a trailer.");
      if (!line.isEmpty()) {
        trailers.put(sides[0].toLowerCase(Locale.ROOT), sides[1].strip());
      }
    }
    String signed = Objects.requireNonNullElse(trailers.remove("x-amz-trailer-signature"), "");
    String canonical =
        trailers.entrySet().stream()
            .map(trailer -> trailer.getKey() + ":" + trailer.getValue() + "\n")
            .collect(Collectors.joining());
    ErrorCode.SignatureDoesNotMatch.throwUnless(
        signer == null || !hasTrailer || signer.signsTrailer(canonical, signed),
        "The signature of the trailer does not match.");
  }

  /** Reads one line without its line ending, or returns null at the end of the body. */
  private @Nullable String nextLine() throws IOException {
    StringBuilder line = new StringBuilder();
    int next = body.read();
    if (next < 0) {
      return null;
    }
    for (; next >= 0 && next != '\n'; next = body.read()) {
      ErrorCode.InvalidRequest.throwUnless(
          line.append((char) next).length() <= MAX_LINE_BYTES,
          "A line of the chunked body is too long.");
    }
    return line.toString().stripTrailing();
  }
}
