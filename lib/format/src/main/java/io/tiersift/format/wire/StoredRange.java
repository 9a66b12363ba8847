package io.tiersift.format.wire;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;

/**
 * A range of an object that the appliance already stores. An upload sends it in place of those
 * bytes.
 */
public record StoredRange(String name, String etag, long offset, long length) {
  public static final int MAX_BYTES = 2048;

  public byte[] encode() {
    return new ByteWriter().text(name).text(etag).number(offset).number(length).toBytes();
  }

  public static StoredRange decode(byte[] bytes) throws FormatException {
    ByteReader in = new ByteReader(bytes, "a range");
    StoredRange range = new StoredRange(in.text(), in.text(), in.number(), in.number());
    in.expectEnd();
    return range;
  }
}
