package io.tiersift.format;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.Set;

/**
 * A part of the format that a release must understand before it touches a store or a unit. The
 * store file and each head list those in use, so a new one needs no new format version.
 */
public enum Feature {
  /** Regions list their chunks' lengths, and tables have each chunk's CRC32C. */
  REGION_LAYOUTS("region-layouts"),
  /** Each transaction of the catalog must also go into its log. */
  CATALOG_LOG("catalog-log"),
  /** The active tier keeps a second copy of the metadata that it could not rebuild. */
  SPARE_COPIES("spare-copies"),
  /** A chunk may be stored as a delta, whose bases a clean must keep. */
  DELTAS("deltas"),
  /** A name may have old versions, and a version may have locks. */
  VERSIONS("versions");

  private static final int MAX_FEATURES = 64;

  private final String label;

  Feature(String label) {
    this.label = label;
  }

  public static void write(Set<Feature> features, ByteWriter out) {
    out.list(features.stream().sorted().toList(), feature -> out.text(feature.label));
  }

  /** Reads a list of features, and throws "too new" for one that this release lacks. */
  public static Set<Feature> read(ByteReader in, String subject) throws FormatException {
    Set<Feature> features = EnumSet.noneOf(Feature.class);
    for (String label : in.list(MAX_FEATURES, in::text)) {
      features.add(
          Arrays.stream(values())
              .filter(feature -> feature.label.equals(label))
              .findFirst()
              .orElseThrow(() -> FormatException.tooNew(subject, "the feature '" + label + "'")));
    }
    return features;
  }
}
