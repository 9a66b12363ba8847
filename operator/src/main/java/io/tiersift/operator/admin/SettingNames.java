package io.tiersift.operator.admin;

import io.tiersift.crds.CloudUnit;
import io.tiersift.operator.kube.Names;
import java.util.Optional;

/**
 * Names the operator's settings in an appliance, so that it can tell them from those made by hand.
 */
public final class SettingNames {
  private static final String BUCKET = "k8s.bucket.";
  private static final String UNIT = "k8s.unit.";

  private SettingNames() {}

  public static String ofBucket(String bucket) {
    return BUCKET + bucket;
  }

  public static boolean isOfBucket(String setting) {
    return setting.startsWith(BUCKET);
  }

  /** Returns the name that the appliance knows a unit by. It has no dot. */
  public static String tierOf(CloudUnit unit) {
    return Names.of(unit, "");
  }

  public static String ofUnit(CloudUnit unit, String part) {
    return UNIT + tierOf(unit) + "." + part;
  }

  /** Returns the tier that a setting was made for, if the setting is a unit's. */
  public static Optional<String> tierIn(String setting) {
    return setting.startsWith(UNIT)
        ? Optional.of(setting.substring(UNIT.length()).split("\\.", 2)[0])
        : Optional.empty();
  }

  public static boolean isOf(CloudUnit unit, String setting) {
    return tierIn(setting).equals(Optional.of(tierOf(unit)));
  }
}
