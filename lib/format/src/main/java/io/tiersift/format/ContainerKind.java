package io.tiersift.format;

/** What a container holds. */
public enum ContainerKind {
  /** Regions of level 0 chunks. */
  DATA(0, "data/"),
  /** Regions of tree nodes. */
  TREE(1, "tree/"),
  /** The tables of data and tree containers, a region each. */
  METADATA(2, "meta/"),
  /**
   * Journal entries: a part of the record of a unit's names and containers, to which its head
   * links.
   */
  JOURNAL(3, "journal/");

  private final int code;
  private final String prefix;

  ContainerKind(int code, String prefix) {
    this.code = code;
    this.prefix = prefix;
  }

  /** What the keys of such containers start with. */
  public String prefix() {
    return prefix;
  }

  void write(ByteWriter out) {
    out.number(code);
  }

  static ContainerKind read(ByteReader in) throws FormatException {
    long code = in.number();
    for (ContainerKind kind : values()) {
      if (kind.code == code) {
        return kind;
      }
    }
    throw in.corrupt("it names an unknown kind of container, " + code);
  }
}
