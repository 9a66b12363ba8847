package io.tiersift.format;

/** The two streams that an object is split into. They never share a region. */
public enum Lane {
  DATA,
  /** Tar headers, which change in every backup while the contents stay. */
  HEADERS
}
