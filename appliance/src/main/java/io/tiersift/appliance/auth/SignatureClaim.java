package io.tiersift.appliance.auth;

import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.HttpDates;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The signature that a request states in its header or in its query, parsed but not yet verified.
 *
 * @param validity how long after its time a presigned URL works; null for a header
 */
record SignatureClaim(
    String accessKey,
    String scope,
    String time,
    Instant instant,
    List<String> signedHeaders,
    String signature,
    @Nullable Duration validity) {
  private static final Duration LONGEST_VALIDITY = Duration.ofDays(7);
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'").withZone(ZoneOffset.UTC);
  private static final Pattern CREDENTIAL =
      Pattern.compile("([^/]{1,128})/(([0-9]{8})/[^/]{0,64}/s3/aws4_request)");

  static SignatureClaim of(RequestHead head) throws Refusal {
    String header = head.header("authorization");
    if (header == null && head.query().containsKey("X-Amz-Algorithm")) {
      ErrorCode code = ErrorCode.AuthorizationQueryParametersError;
      code.throwUnless(
          head.parameter("X-Amz-Algorithm").equals(Signer.ALGORITHM),
          "X-Amz-Algorithm must be " + Signer.ALGORITHM + ".");
      String seconds = head.parameter("X-Amz-Expires");
      code.throwUnless(
          seconds.matches("[0-9]{1,6}") && Long.parseLong(seconds) <= LONGEST_VALIDITY.toSeconds(),
          "X-Amz-Expires must be at most a week, in seconds.");
      return of(
          name -> head.parameter("X-Amz-" + name),
          head.parameter("X-Amz-Date"),
          Duration.ofSeconds(Long.parseLong(seconds)),
          code);
    }
    ErrorCode.AccessDenied.throwUnless(
        header != null || head.query().containsKey("Signature"), "The request is not signed.");
    if (header == null || !header.startsWith(Signer.ALGORITHM + " ")) {
      throw ErrorCode.InvalidRequest.because(
          "Only Signature Version 4 is supported. Please use " + Signer.ALGORITHM + ".");
    }
    Map<String, String> fields = new HashMap<>();
    for (String field : header.substring(Signer.ALGORITHM.length()).split(",", -1)) {
      String[] sides = field.strip().split("=", 2);
      fields.put(sides[0], sides[sides.length - 1]);
    }
    Instant date = HttpDates.parse(head.header("date"));
    String time = head.headers().getOrDefault("x-amz-date", date == null ? "" : TIME.format(date));
    return of(
        name -> fields.getOrDefault(name, ""), time, null, ErrorCode.AuthorizationHeaderMalformed);
  }

  private static SignatureClaim of(
      UnaryOperator<String> field, String time, @Nullable Duration validity, ErrorCode malformed)
      throws Refusal {
    Matcher credential = CREDENTIAL.matcher(field.apply("Credential"));
    malformed.throwUnless(
        credential.matches() && time.startsWith(credential.group(3)),
        "The credential must be KEY/DATE/REGION/s3/aws4_request, with the request's date.");
    List<String> signedHeaders = List.of(field.apply("SignedHeaders").split(";", -1));
    malformed.throwUnless(signedHeaders.contains("host"), "The host header must be signed.");
    try {
      return new SignatureClaim(
          credential.group(1),
          credential.group(2),
          time,
          TIME.parse(time, Instant::from),
          signedHeaders,
          field.apply("Signature"),
          validity);
    } catch (DateTimeException e) {
      throw malformed.because("X-Amz-Date must be of the form 20260101T000000Z.");
    }
  }
}
