package io.tiersift.format;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.util.HexFormat;
import java.util.random.RandomGenerator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.spec.SecretKeySpec;

/** A 256-bit secret: the master key, or the key of a domain. It never prints itself. */
public final class SealingKey {
  static final int BYTES = 32;
  private static final int TEXT_VERSION = 1;
  private static final Pattern TEXT =
      Pattern.compile("(tiersift-key-v([0-9]{1,4})-([0-9a-f]+))-([0-9a-f]{8})");

  private final byte[] bytes;

  private SealingKey(byte[] bytes) {
    this.bytes = bytes;
  }

  public static SealingKey random(RandomGenerator random) {
    byte[] bytes = new byte[BYTES];
    random.nextBytes(bytes);
    return new SealingKey(bytes);
  }

  static SealingKey fromText(String text, String subject) throws FormatException {
    Matcher parts = TEXT.matcher(text);
    if (!parts.matches()) {
      throw FormatException.corrupt(subject, "it is not one line of the form tiersift-key-v1-...");
    }
    if (checksum(parts.group(1)) != HexFormat.fromHexDigits(parts.group(4))) {
      throw FormatException.corrupt(subject, "its checksum fails, so a character has changed");
    }
    Frame.requireReadable(Integer.parseInt(parts.group(2)), TEXT_VERSION, subject);
    Frame.expect(subject, "number of digits", 2 * BYTES, parts.group(3).length());
    return new SealingKey(HexFormat.of().parseHex(parts.group(3)));
  }

  String toText() {
    String body = "tiersift-key-v" + TEXT_VERSION + "-" + HexFormat.of().formatHex(bytes);
    return body + "-" + HexFormat.of().toHexDigits(checksum(body));
  }

  /** Seals another key under this one. */
  public byte[] wrap(SealingKey inner, RandomGenerator random) {
    return new RegionSealer(this).seal(RegionSealer.Purpose.KEY, inner.bytes, random);
  }

  public SealingKey unwrap(byte[] wrapped, String subject) throws FormatException {
    byte[] inner = new RegionSealer(this).open(RegionSealer.Purpose.KEY, wrapped, subject);
    Frame.expect(subject, "key length", BYTES, inner.length);
    return new SealingKey(inner);
  }

  SecretKeySpec forDerivation() {
    return new SecretKeySpec(bytes, "HmacSHA256");
  }

  private static int checksum(String text) {
    return Checksums.crc32c(text.getBytes(US_ASCII));
  }

  @Override
  public String toString() {
    return "(secret key)";
  }
}
