package io.tiersift.format;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Optional;
import java.util.random.RandomGenerator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The name of a container. It is 128 random bits, so no crash or restore can cause its reuse. */
public record ContainerId(ContainerKind kind, long high, long low) {
  private static final Pattern KEY = Pattern.compile("([a-z]+/)([0-9a-f]{2})/([0-9a-f]{30})");

  public static ContainerId random(ContainerKind kind, RandomGenerator random) {
    return new ContainerId(kind, random.nextLong(), random.nextLong());
  }

  /**
   * Parses an object key, as the inverse of {@link #key}. Returns empty for a key that is not a
   * container's.
   */
  public static Optional<ContainerId> fromKey(String key) {
    Matcher parts = KEY.matcher(key);
    if (!parts.matches()) {
      return Optional.empty();
    }
    String hex = parts.group(2) + parts.group(3);
    long high = HexFormat.fromHexDigitsToLong(hex, 0, 16);
    long low = HexFormat.fromHexDigitsToLong(hex, 16, 32);
    return Arrays.stream(ContainerKind.values())
        .filter(kind -> kind.prefix().equals(parts.group(1)))
        .findFirst()
        .map(kind -> new ContainerId(kind, high, low));
  }

  public static ContainerId read(ByteReader in) throws FormatException {
    return new ContainerId(ContainerKind.read(in), in.int64(), in.int64());
  }

  public void write(ByteWriter out) {
    kind.write(out);
    out.int64(high).int64(low);
  }

  /**
   * Returns the container's object key. Its random start spreads load, and keeps directories small.
   */
  public String key() {
    String hex = HexFormat.of().toHexDigits(high) + HexFormat.of().toHexDigits(low);
    return kind.prefix() + hex.substring(0, 2) + "/" + hex.substring(2);
  }

  @Override
  public String toString() {
    return key();
  }
}
