package io.tiersift.format;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Computes fingerprints, on one thread at a time. */
public final class Fingerprinter {
  private final MessageDigest sha256;

  public Fingerprinter() {
    try {
      sha256 = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  /**
   * Returns the fingerprint of a chunk. The level is hashed too, so that data can never pose as a
   * tree node.
   */
  public Fingerprint of(int level, byte[] bytes, int offset, int length) {
    sha256.update(bytes, offset, length);
    sha256.update((byte) level);
    ByteBuffer digest = ByteBuffer.wrap(sha256.digest());
    return new Fingerprint(digest.getLong(), digest.getLong(), digest.getLong(), digest.getLong());
  }
}
