package io.tiersift.appliance.http;

import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Thrown to refuse a request with an S3 error code. The message is for the client, and holds no
 * secret.
 */
public final class Refusal extends IOException {
  private final ErrorCode code;
  private final transient Map<String, String> headers = new LinkedHashMap<>();
  private final transient Map<String, String> details = new LinkedHashMap<>();

  Refusal(ErrorCode code, String message) {
    super(message);
    this.code = code;
  }

  public ErrorCode code() {
    return code;
  }

  /** Adds a header to the answer. */
  public Refusal withHeader(String name, String value) {
    headers.put(name, value);
    return this;
  }

  /** Adds an element to the answer's XML. */
  public Refusal withDetail(String name, Object value) {
    details.put(name, value.toString());
    return this;
  }

  public Map<String, String> headers() {
    return headers;
  }

  public Map<String, String> details() {
    return details;
  }
}
