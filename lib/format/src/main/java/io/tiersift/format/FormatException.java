package io.tiersift.format;

import java.io.IOException;

/** Thrown when bytes cannot be read in the format that they should have. */
public final class FormatException extends IOException {
  /** Why the bytes were refused. */
  public enum Reason {
    CORRUPT,
    TOO_OLD,
    TOO_NEW,
    /** The checksum holds but decryption fails: another key sealed them, or they were forged. */
    WRONG_KEY
  }

  private final Reason reason;

  FormatException(Reason reason, String message) {
    super(message);
    this.reason = reason;
  }

  public static FormatException corrupt(String subject, String detail) {
    return new FormatException(Reason.CORRUPT, subject + " is corrupt: " + detail);
  }

  static FormatException tooNew(String subject, String unknown) {
    return new FormatException(
        Reason.TOO_NEW,
        "%s is too new: it uses %s, which this release lacks; upgrade Tiersift"
            .formatted(subject, unknown));
  }

  public Reason reason() {
    return reason;
  }
}
