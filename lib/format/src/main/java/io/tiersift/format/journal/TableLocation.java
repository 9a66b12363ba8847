package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.FormatException;

/** Where a sealed table lies, and how large the metadata container around it is. */
public record TableLocation(ContainerId container, int containerBytes, int offset, int length) {
  static TableLocation read(ByteReader in) throws FormatException {
    return new TableLocation(
        ContainerId.read(in),
        in.numberUpTo(Integer.MAX_VALUE),
        in.numberUpTo(Integer.MAX_VALUE),
        in.numberUpTo(Integer.MAX_VALUE));
  }

  void write(ByteWriter out) {
    container.write(out);
    out.number(containerBytes).number(offset).number(length);
  }
}
