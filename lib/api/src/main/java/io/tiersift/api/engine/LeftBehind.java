package io.tiersift.api.engine;

import java.util.regex.Pattern;

/**
 * The warning of a unit's recovery that a bucket had objects in other tiers. It is recognised by
 * its words, because {@link io.tiersift.engine.RecoveryReport} is promised and cannot gain a field.
 */
public final class LeftBehind {
  private static final Pattern START =
      Pattern.compile(
          "bucket \\S+ had \\d+ of its \\d+ objects in other tiers,|some names have only old versions in this unit ");

  private LeftBehind() {}

  /** Returns the warning for a bucket of which the unit holds only some objects, or none. */
  public static String warning(String bucket, long inUnit, long all) {
    String warning =
        "bucket "
            + bucket
            + " had "
            + (all - inUnit)
            + " of its "
            + all
            + " objects in other tiers, which this unit does not hold";
    return inUnit == 0
        ? warning
        : warning + ". If a backup tool keeps a repository there, it may be incomplete";
  }

  /** Returns the warning for names whose newest entries were not in the unit. */
  public static String onlyOldVersions(long names) {
    return "some names have only old versions in this unit (%d), because they were deleted or their newer versions are in another tier; ls --versions lists them, and undelete brings one back"
        .formatted(names);
  }

  /** Whether a recovery's warning is of this kind, and so says nothing against the unit itself. */
  public static boolean matches(String warning) {
    return START.matcher(warning).lookingAt();
  }
}
