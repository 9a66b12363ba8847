package io.tiersift.format;

import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The name of a chunk: the SHA-256 of its level and its bytes, as four big-endian words. */
public record Fingerprint(long word0, long word1, long word2, long word3) {
  public static Fingerprint read(ByteReader in) throws FormatException {
    return new Fingerprint(in.int64(), in.int64(), in.int64(), in.int64());
  }

  public void write(ByteWriter out) {
    out.int64(word0).int64(word1).int64(word2).int64(word3);
  }

  @Override
  public int hashCode() {
    return (int) word1;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Fingerprint that
        && word0 == that.word0
        && word1 == that.word1
        && word2 == that.word2
        && word3 == that.word3;
  }

  @Override
  public String toString() {
    HexFormat hex = HexFormat.of();
    return hex.toHexDigits(word0)
        + hex.toHexDigits(word1)
        + hex.toHexDigits(word2)
        + hex.toHexDigits(word3);
  }
}
