package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;

/** What an object is, apart from its name and tier. */
public record Content(Reference root, long modifiedMillis) {
  static Content read(ByteReader in) throws FormatException {
    return new Content(Reference.read(in), in.int64());
  }

  void write(ByteWriter out) {
    root.write(out);
    out.int64(modifiedMillis);
  }
}
