package io.tiersift.engine;

import org.jspecify.annotations.Nullable;

/** Which unit to recover, and how. Immutable. */
public final class RecoverOptions {
  private final String url;
  private final @Nullable String unit;
  private final boolean readOnly;
  private final boolean acceptDamage;

  private RecoverOptions(
      String url, @Nullable String unit, boolean readOnly, boolean acceptDamage) {
    this.url = url;
    this.acceptDamage = acceptDamage;
    this.unit = unit;
    this.readOnly = readOnly;
  }

  /** Returns the options for taking over the unit at a URL, under the name that it had. */
  public static RecoverOptions from(String url) {
    return new RecoverOptions(url, null, false, false);
  }

  /** Gives the unit another name, unless this is null. */
  public RecoverOptions withUnit(@Nullable String unit) {
    return new RecoverOptions(url, unit, readOnly, acceptDamage);
  }

  /** Writes nothing to the bucket, now or later, and leaves the unit to its owner. */
  public RecoverOptions withReadOnly(boolean readOnly) {
    return new RecoverOptions(url, unit, readOnly, acceptDamage);
  }

  /**
   * Takes over a unit though its metadata is damaged, which the former owner can then not repair.
   */
  public RecoverOptions withAcceptDamage(boolean acceptDamage) {
    return new RecoverOptions(url, unit, readOnly, acceptDamage);
  }

  public boolean acceptDamage() {
    return acceptDamage;
  }

  public String url() {
    return url;
  }

  public @Nullable String unit() {
    return unit;
  }

  public boolean readOnly() {
    return readOnly;
  }
}
