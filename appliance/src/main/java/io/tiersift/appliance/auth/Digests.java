package io.tiersift.appliance.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/** Creates the message digests that every JDK has. */
public final class Digests {
  static final String EMPTY_SHA256 = sha256Hex("");

  private Digests() {}

  public static MessageDigest of(String algorithm) {
    try {
      return MessageDigest.getInstance(algorithm);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has " + algorithm, e);
    }
  }

  /** Returns the SHA-256 of a text in hex. Each character of the text is one byte of a request. */
  static String sha256Hex(String text) {
    return HexFormat.of().formatHex(of("SHA-256").digest(text.getBytes(ISO_8859_1)));
  }
}
