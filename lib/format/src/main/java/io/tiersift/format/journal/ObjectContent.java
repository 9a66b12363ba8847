package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import java.util.Map;
import java.util.TreeMap;

/**
 * The stored description of an object or a part, without its name and tier: the root of its tree,
 * its time and its attributes.
 *
 * @param attributes open-ended, so that a version id or a hold of its own needs no new format
 */
public record ObjectContent(Reference root, long modifiedMillis, Map<String, String> attributes) {
  private static final int MAX_ATTRIBUTE_BYTES = 256 << 10;

  public static ObjectContent read(ByteReader in) throws FormatException {
    return new ObjectContent(Reference.read(in), in.int64(), readAttributes(in));
  }

  public void write(ByteWriter out) {
    root.write(out);
    writeAttributes(attributes, out.int64(modifiedMillis));
  }

  public static Map<String, String> readAttributes(ByteReader in) throws FormatException {
    int count = in.count();
    Map<String, String> attributes = count == 0 ? Map.of() : new TreeMap<>();
    for (int i = 0; i < count; i++) {
      attributes.put(in.text(), in.text());
    }
    return attributes;
  }

  public static ByteWriter writeAttributes(Map<String, String> attributes, ByteWriter out) {
    int start = out.size();
    out.number(attributes.size());
    new TreeMap<>(attributes).forEach((name, value) -> out.text(name).text(value));
    if (out.size() - start > MAX_ATTRIBUTE_BYTES) {
      throw new IllegalArgumentException(
          "attributes have at most " + MAX_ATTRIBUTE_BYTES + " bytes");
    }
    return out;
  }
}
