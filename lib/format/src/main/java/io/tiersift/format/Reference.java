package io.tiersift.format;

/**
 * Points at a chunk. At level 0 the chunk is data; above, it is a {@link TreeNode}.
 *
 * @param length how many bytes of the object the chunk stands for
 */
public record Reference(int level, Fingerprint fingerprint, long length) {
  public static final int MAX_LEVEL = 63;

  public static Reference read(ByteReader in) throws FormatException {
    return new Reference(in.numberUpTo(MAX_LEVEL), Fingerprint.read(in), in.number());
  }

  public void write(ByteWriter out) {
    out.number(level);
    fingerprint.write(out);
    out.number(length);
  }

  public boolean isData() {
    return level == 0;
  }
}
