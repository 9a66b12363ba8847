package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import io.tiersift.format.version.Version;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;

/**
 * The stored description of an object or a part, without its name and tier: the root of its tree,
 * its time, its attributes and its version.
 */
public record ObjectContent(
    Reference root, long modifiedMillis, Map<String, String> attributes, Version version) {
  /** The version is stored as this attribute, so that a plain object looks as in format 1. */
  private static final String VERSION = ":version";

  private static final int MAX_ATTRIBUTE_BYTES = 256 << 10;

  public ObjectContent {
    if (attributes.containsKey(VERSION)) {
      throw new IllegalArgumentException("the attribute " + VERSION + " is reserved");
    }
  }

  public ObjectContent(Reference root, long modifiedMillis, Map<String, String> attributes) {
    this(root, modifiedMillis, attributes, Version.PLAIN);
  }

  public ObjectContent withVersion(Version other) {
    return new ObjectContent(root, modifiedMillis, attributes, other);
  }

  public static ObjectContent read(ByteReader in) throws FormatException {
    Reference root = Reference.read(in);
    long modifiedMillis = in.int64();
    Map<String, String> attributes = readAttributes(in);
    String version = attributes.isEmpty() ? null : attributes.remove(VERSION);
    return new ObjectContent(
        root, modifiedMillis, attributes, version == null ? Version.PLAIN : decode(version, in));
  }

  private static Version decode(String text, ByteReader in) throws FormatException {
    try {
      return Version.read(new ByteReader(Base64.getDecoder().decode(text), "an object's version"));
    } catch (IllegalArgumentException e) {
      throw in.corrupt("a version is not in Base64");
    }
  }

  public void write(ByteWriter out) {
    Map<String, String> stored = attributes;
    if (!version.equals(Version.PLAIN)) {
      stored = new HashMap<>(attributes);
      stored.put(
          VERSION, Base64.getEncoder().encodeToString(version.write(new ByteWriter()).toBytes()));
    }
    root.write(out);
    writeAttributes(stored, out.int64(modifiedMillis));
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
