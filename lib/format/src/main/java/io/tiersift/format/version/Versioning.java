package io.tiersift.format.version;

/** Whether a bucket keeps what is overwritten or deleted. The order is part of the format. */
public enum Versioning {
  /** It has never done so. */
  OFF,
  /** It keeps the versions that it has, but each write replaces the null version. */
  SUSPENDED,
  ENABLED
}
