package io.tiersift.format;

/** The two streams that an object is split into. They never share a region. */
public enum Lane {
  DATA,
  /** Tar headers, which change in every backup while the contents stay. */
  HEADERS;

  static Lane read(ByteReader in) throws FormatException {
    return in.numberUpTo(1) == 1 ? HEADERS : DATA;
  }

  void write(ByteWriter out) {
    out.number(this == HEADERS ? 1 : 0);
  }
}
