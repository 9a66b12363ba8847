package io.tiersift.io;

import java.util.Objects;

/** Finds the message of a failure that libraries have wrapped many times. */
public final class Causes {
  private Causes() {}

  /** Returns the innermost message of a failure, which is the one that names the cause. */
  public static String rootMessage(Throwable failure) {
    Throwable cause = failure.getCause();
    if (cause != null && cause.getMessage() != null) {
      return rootMessage(cause);
    }
    return Objects.requireNonNullElse(failure.getMessage(), failure.getClass().getSimpleName());
  }
}
