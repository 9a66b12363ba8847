package io.tiersift.appliance.http;

import java.io.IOException;

/**
 * Thrown to refuse a request with an S3 error code. The message is for the client, and holds no
 * secret.
 */
public final class Refusal extends IOException {
  private final ErrorCode code;

  Refusal(ErrorCode code, String message) {
    super(message);
    this.code = code;
  }

  public ErrorCode code() {
    return code;
  }
}
