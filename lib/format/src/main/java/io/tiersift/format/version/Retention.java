package io.tiersift.format.version;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Keeps one version from being removed before a time. */
public record Retention(Mode mode, Instant until) {
  /** Who may end a retention early. */
  public enum Mode {
    /** Whoever has the permission to bypass it. */
    GOVERNANCE,
    /** Nobody. */
    COMPLIANCE;

    /** Reads a mode, which may be absent. */
    static @Nullable Mode read(ByteReader in) throws FormatException {
      return switch (in.numberUpTo(2)) {
        case 0 -> null;
        case 1 -> GOVERNANCE;
        default -> COMPLIANCE;
      };
    }

    static void write(@Nullable Mode mode, ByteWriter out) {
      out.number(mode == null ? 0 : mode == GOVERNANCE ? 1 : 2);
    }
  }

  /** Whether it stops a caller now. */
  public boolean binds(Instant now, boolean bypassesGovernance) {
    return now.isBefore(until) && !(bypassesGovernance && mode == Mode.GOVERNANCE);
  }

  /** Whether another has the same mode and does not end sooner. */
  public boolean isExtendedBy(@Nullable Retention other) {
    return other != null && other.mode == mode && !other.until.isBefore(until);
  }
}
