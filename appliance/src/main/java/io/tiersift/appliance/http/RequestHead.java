package io.tiersift.appliance.http;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A request's method, path, query and headers.
 *
 * @param rawPath as it was sent: never normalised, since keys are opaque
 * @param headers by lower-case name, repeated ones joined by commas; each character is one byte
 */
public record RequestHead(
    String method, String rawPath, Map<String, String> query, Map<String, String> headers) {
  public static RequestHead parse(
      String method, String target, Iterable<Map.Entry<String, String>> headerLines)
      throws Refusal {
    String[] pathAndQuery =
        (target.startsWith("/") ? target : target.replaceFirst("^https?://[^/?]*", ""))
            .split("\\?", 2);
    ErrorCode.InvalidURI.throwUnless(
        pathAndQuery[0].startsWith("/"), "The path must start with a slash.");
    Map<String, String> headers = new HashMap<>();
    headerLines.forEach(
        line ->
            headers.merge(
                line.getKey().toLowerCase(Locale.ROOT),
                line.getValue().strip(),
                (a, b) -> a + "," + b));
    return new RequestHead(
        method,
        pathAndQuery[0],
        PercentEncoding.decodePairs(pathAndQuery.length > 1 ? pathAndQuery[1] : ""),
        headers);
  }

  public @Nullable String header(String name) {
    return headers.get(name);
  }

  /** Returns a query parameter, or the empty string if it is missing. */
  public String parameter(String name) {
    return query.getOrDefault(name, "");
  }

  public long number(String parameter, long fallback) throws Refusal {
    return query.containsKey(parameter) ? numberIn(parameter(parameter), parameter) : fallback;
  }

  public static long numberIn(String text, String name) throws Refusal {
    try {
      if (text.matches("[0-9]+")) {
        return Long.parseLong(text);
      }
    } catch (NumberFormatException e) {
      // Too large.
    }
    throw ErrorCode.InvalidArgument.because(name + " must be a whole number, not negative.");
  }
}
