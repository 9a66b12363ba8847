package io.tiersift.format.delta;

import io.tiersift.format.ByteReader;
import io.tiersift.format.FormatException;
import java.util.List;

/**
 * Rebuilds a chunk from its instructions and its bases.
 *
 * <p>The instructions are a number, that many bytes of steps, and then the literals. A step has
 * three numbers: how many literals to insert, how many bytes to copy after them, and a jump. The
 * copy comes from the bases, taken as joined, and stays within one of them. It starts at the end of
 * the last copy, plus the literals, plus the jump, so bytes that were changed in place need no
 * jump. An even jump goes forward by its half, and an odd one back by its half, rounded up. The
 * literals that remain after the last step end the chunk.
 */
public final class DeltaDecoder {
  private DeltaDecoder() {}

  /**
   * Writes the chunk to the start of {@code out}. Throws unless the instructions make exactly
   * {@code length} bytes.
   */
  public static void decode(
      Bytes instructions, List<? extends Bytes> bases, byte[] out, int length, String subject)
      throws FormatException {
    byte[] input = instructions.buffer();
    int end = instructions.offset() + instructions.length();
    ByteReader header =
        new ByteReader(input, instructions.offset(), instructions.length(), subject);
    int stepBytes = header.count();
    if (stepBytes > header.remainingBytes()) {
      throw header.corrupt("its steps end early");
    }
    ByteReader steps = new ByteReader(input, end - header.remainingBytes(), stepBytes, subject);
    int literal = end - header.remainingBytes() + stepBytes;
    int written = 0;
    long source = 0;
    while (steps.hasMore()) {
      int inserted = steps.numberUpTo(Math.min(end - literal, length - written));
      System.arraycopy(input, literal, out, written, inserted);
      literal += inserted;
      written += inserted;
      int copied = steps.numberUpTo(length - written);
      int jump = steps.numberUpTo(Integer.MAX_VALUE);
      source += (long) inserted + ((jump >>> 1) ^ -(jump & 1));
      if (!copy(bases, source, out, written, copied)) {
        throw steps.corrupt("it copies from outside its bases");
      }
      source += copied;
      written += copied;
    }
    if (end - literal != length - written) {
      throw steps.corrupt("it makes %d bytes, not %d".formatted(written + end - literal, length));
    }
    System.arraycopy(input, literal, out, written, end - literal);
  }

  private static boolean copy(
      List<? extends Bytes> bases, long source, byte[] out, int at, int count) {
    long from = source;
    for (int i = 0; i < bases.size() && from >= 0; i++) {
      Bytes base = bases.get(i);
      if (from + count <= base.length()) {
        System.arraycopy(base.buffer(), base.offset() + (int) from, out, at, count);
        return true;
      }
      from -= base.length();
    }
    return false;
  }
}
