package io.tiersift.format.wire;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Describes which ranges of a part of an object belong to one lane, and which chunks or header
 * bytes they hold.
 *
 * @param end the offset up to which the spans are complete
 * @param headers for the header lane, the bytes of the spans, one after another
 */
public record Outline(String etag, long end, List<Span> spans, ByteBuffer headers) {
  /** The approximate size limit of an encoded outline. */
  public static final int MAX_BYTES = 2 << 20;

  /**
   * A range of the object.
   *
   * @param chunk the chunk that it is a piece of; null in the header lane
   * @param from where it starts in that chunk, or else in the outline's headers
   */
  public record Span(long offset, int length, @Nullable Reference chunk, int from) {
    public long end() {
      return offset + length;
    }
  }

  /** Returns the first span that ends after an offset, or null if there is none. */
  public @Nullable Span firstPast(long offset) {
    int low = 0;
    for (int high = spans.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (spans.get(middle).end() <= offset) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low < spans.size() ? spans.get(low) : null;
  }

  public byte[] encode() {
    ByteWriter out = new ByteWriter().text(etag).number(end).number(spans.size());
    for (Span span : spans) {
      out.number(span.offset()).number(span.length()).number(span.chunk() == null ? 0 : 1);
      if (span.chunk() != null) {
        span.chunk().write(out);
      }
      out.number(span.from());
    }
    byte[] lane = new byte[headers.capacity()];
    headers.get(0, lane);
    return out.bytes(lane).toBytes();
  }

  public static Outline decode(byte[] bytes) throws FormatException {
    ByteReader in = new ByteReader(bytes, "an outline");
    String etag = in.text();
    long end = in.number();
    List<Span> spans = new ArrayList<>();
    for (int i = in.count(); i > 0; i--) {
      spans.add(
          new Span(
              in.number(),
              in.numberUpTo(Integer.MAX_VALUE),
              in.numberUpTo(1) == 0 ? null : Reference.read(in),
              in.numberUpTo(Integer.MAX_VALUE)));
    }
    Outline outline = new Outline(etag, end, spans, ByteBuffer.wrap(in.bytes()));
    in.expectEnd();
    return outline;
  }
}
