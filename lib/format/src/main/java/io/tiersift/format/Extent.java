package io.tiersift.format;

/** Where sealed bytes lie in a data container. */
public record Extent(ContainerId container, int offset, int length) {
  public Extent {
    if (container.kind() != ContainerKind.DATA
        || length <= 0
        || offset < 0
        || offset > Integer.MAX_VALUE - length) {
      throw new IllegalArgumentException("a range must be within a data container, and not empty");
    }
  }

  static Extent read(ByteReader in) throws FormatException {
    return new Extent(
        ContainerId.read(in), in.numberUpTo(Integer.MAX_VALUE), in.numberUpTo(Integer.MAX_VALUE));
  }

  void write(ByteWriter out) {
    container.write(out);
    out.number(offset).number(length);
  }

  public int end() {
    return offset + length;
  }

  /**
   * Whether {@code next} starts in the same container, at most {@code maxGapBytes} after this
   * extent ends.
   */
  public boolean isFollowedBy(Extent next, int maxGapBytes) {
    return container.equals(next.container)
        && next.offset >= end()
        && next.offset - end() <= maxGapBytes;
  }

  /** Returns the extent from the start of this one to the end of a later one. */
  public Extent through(Extent last) {
    return new Extent(container, offset, last.end() - offset);
  }

  @Override
  public String toString() {
    return "the region at byte " + offset + " of container " + container;
  }
}
