package io.tiersift.appliance.s3;

import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.engine.Precondition;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.HttpDates;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.engine.ObjectInfo;
import java.io.IOException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Evaluates the headers of conditional requests, such as {@code If-Match} and {@code
 * If-Modified-Since}.
 */
final class Conditions {
  private Conditions() {}

  static String quoted(String etag) {
    return '"' + etag + '"';
  }

  /** Reads the value of an {@code If-Match} header. */
  static Precondition matching(String header) {
    Set<String> etags =
        Arrays.stream(header.split(","))
            .map(etag -> etag.strip().replaceFirst("^W/", "").replace("\"", ""))
            .collect(Collectors.toSet());
    return etags.contains("*") ? new Precondition.Present() : new Precondition.EtagIn(etags);
  }

  /**
   * Evaluates the conditions of a read. Throws if a precondition fails, and returns false if the
   * client has the object already.
   *
   * @param prefix what the headers' names start with
   */
  static boolean allowRead(S3Request call, String prefix, ObjectInfo object) throws Refusal {
    Instant modified = object.modified().truncatedTo(ChronoUnit.SECONDS);
    String match = call.header(prefix + "if-match");
    Instant unmodifiedSince = HttpDates.parse(call.header(prefix + "if-unmodified-since"));
    ErrorCode.PreconditionFailed.throwUnless(
        match != null
            ? matching(match).holdsFor(object)
            : unmodifiedSince == null || !modified.isAfter(unmodifiedSince),
        "The object is not as the request's condition demands.");
    String noneMatch = call.header(prefix + "if-none-match");
    Instant modifiedSince = HttpDates.parse(call.header(prefix + "if-modified-since"));
    return noneMatch != null
        ? !matching(noneMatch).holdsFor(object)
        : modifiedSince == null || modified.isAfter(modifiedSince);
  }

  /**
   * Returns a write's precondition. It also tests it once now, so that no client sends a body in
   * vain.
   */
  static Precondition ofWrite(S3Request call, Engine engine) throws IOException {
    String match = call.header("if-match");
    String noneMatch = call.header("if-none-match");
    ErrorCode.NotImplemented.throwUnless(
        noneMatch == null || noneMatch.equals("*"), "If-None-Match must be * in a write.");
    Precondition condition =
        (noneMatch == null ? Precondition.none() : new Precondition.Absent())
            .and(match == null ? Precondition.none() : matching(match));
    if (match != null || noneMatch != null) {
      Optional<ObjectInfo> current =
          engine.objects().find(call.objectId()).map(ObjectMetadata::info);
      ErrorCode.NoSuchKey.throwUnless(
          match == null || current.isPresent(), "The key does not exist.");
      ErrorCode.PreconditionFailed.throwUnless(
          condition.holdsFor(current.orElse(null)),
          "The object is not as the request's condition demands.");
    }
    return condition;
  }
}
