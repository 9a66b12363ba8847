package io.tiersift.format;

import com.github.luben.zstd.ZstdException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.util.Arrays;
import java.util.random.RandomGenerator;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;

/**
 * Compresses and encrypts regions, and opens them again. Safe for use by many threads.
 *
 * <p>Each region has its own key, derived from the domain's key and the region's random id. Nothing
 * in a sealed region depends on where it lies, so a worker without keys can move it.
 */
public final class RegionSealer {
  public static final int ID_BYTES = 16;
  public static final int MAX_PLAIN_BYTES = 8 << 20;
  private static final int BODY_AT = Frame.HEADER_BYTES + ID_BYTES;
  // The codec and the plain length, which are encrypted with the content.
  private static final int PREAMBLE_BYTES = 1 + Integer.BYTES;
  private static final int OVERHEAD_BYTES = BODY_AT + PREAMBLE_BYTES + SealingTools.TAG_BYTES;
  static final int MAX_SEALED_BYTES = MAX_PLAIN_BYTES + OVERHEAD_BYTES;
  private static final byte RAW = 0;
  private static final byte ZSTD = 1;

  /** Enters the key derivation, so that a region of one purpose cannot be passed off as another. */
  public enum Purpose {
    CHUNKS('C'),
    TABLE('T'),
    JOURNAL('J'),
    HEAD('H'),
    KEY('K');

    private final byte label;

    Purpose(char label) {
      this.label = (byte) label;
    }
  }

  private final SecretKeySpec key;

  public RegionSealer(SealingKey key) {
    this.key = key.forDerivation();
  }

  public static byte[] newId(RandomGenerator random) {
    byte[] id = new byte[ID_BYTES];
    random.nextBytes(id);
    return id;
  }

  public byte[] seal(Purpose purpose, byte[] plain, RandomGenerator random) {
    return seal(purpose, newId(random), plain, plain.length);
  }

  /** Seals the first {@code length} bytes of {@code plain}. An id must never be used twice. */
  public byte[] seal(Purpose purpose, byte[] id, byte[] plain, int length) {
    if (length > MAX_PLAIN_BYTES) {
      throw new IllegalArgumentException("a region of " + length + " bytes is too large");
    }
    try (SealingTools tools = SealingTools.borrow()) {
      byte[] body = tools.scratch(PREAMBLE_BYTES + SealingTools.compressedBound(length));
      int stored = tools.compress(plain, length, body, PREAMBLE_BYTES);
      byte codec = stored < length ? ZSTD : RAW;
      if (codec == RAW) {
        System.arraycopy(plain, 0, body, PREAMBLE_BYTES, length);
        stored = length;
      }
      ByteBuffer.wrap(body).put(codec).putInt(length);

      byte[] sealed = new byte[OVERHEAD_BYTES + stored];
      System.arraycopy(id, 0, sealed, Frame.HEADER_BYTES, ID_BYTES);
      tools
          .cipher(Cipher.ENCRYPT_MODE, key, purpose.label, id)
          .doFinal(body, 0, PREAMBLE_BYTES + stored, sealed, BODY_AT);
      Frame.REGION.writeHeader(sealed, Frame.VERSION);
      return sealed;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("AES-GCM failed to encrypt", e);
    }
  }

  public byte[] open(Purpose purpose, byte[] sealed, String subject) throws FormatException {
    return open(purpose, sealed, 0, sealed.length, byte[]::new, subject);
  }

  /**
   * Opens a region of chunks into {@code plain}, and verifies it against its entry down to the
   * fingerprint of each chunk.
   */
  public void openChunks(RegionEntry entry, byte[] bytes, int offset, byte[] plain, String subject)
      throws FormatException {
    int length = entry.sealedBytes();
    Frame.expect(subject, "checksum", entry.crc32c(), Checksums.crc32c(bytes, offset, length));
    ChunkList chunks = entry.chunks();
    Output output =
        plainBytes -> {
          Frame.expect(subject, "plain length", chunks.plainBytes(), plainBytes);
          return plain;
        };
    open(Purpose.CHUNKS, bytes, offset, length, output, subject);
    try (SealingTools tools = SealingTools.borrow()) {
      for (int i = 0; i < chunks.size(); i++) {
        Fingerprint found =
            tools.fingerprinter().of(entry.level(), plain, chunks.offset(i), chunks.length(i));
        if (!found.equals(chunks.fingerprint(i))) {
          throw FormatException.corrupt(subject, "chunk " + i + " does not match its fingerprint");
        }
      }
    }
  }

  private interface Output {
    byte[] withRoomFor(int plainBytes) throws FormatException;
  }

  private byte[] open(
      Purpose purpose, byte[] bytes, int offset, int length, Output output, String subject)
      throws FormatException {
    Frame.REGION.verify(bytes, offset, length, subject);
    if (length < OVERHEAD_BYTES) {
      throw FormatException.corrupt(subject, "it is too short for a region");
    }
    try (SealingTools tools = SealingTools.borrow()) {
      byte[] id = Arrays.copyOfRange(bytes, offset + Frame.HEADER_BYTES, offset + BODY_AT);
      byte[] body = tools.scratch(length);
      tools
          .cipher(Cipher.DECRYPT_MODE, key, purpose.label, id)
          .doFinal(bytes, offset + BODY_AT, length - BODY_AT, body, 0);
      int stored = length - OVERHEAD_BYTES;
      int plainBytes = ByteBuffer.wrap(body).getInt(1);
      if (plainBytes < stored || plainBytes > MAX_PLAIN_BYTES) {
        throw FormatException.corrupt(subject, "its plain length is " + plainBytes);
      }
      byte[] plain = output.withRoomFor(plainBytes);
      int produced =
          switch (body[0]) {
            case RAW -> {
              System.arraycopy(body, PREAMBLE_BYTES, plain, 0, stored);
              yield stored;
            }
            case ZSTD -> tools.decompress(body, PREAMBLE_BYTES, stored, plain, plainBytes);
            default -> throw FormatException.corrupt(subject, "its codec is " + body[0]);
          };
      Frame.expect(subject, "plain length", plainBytes, produced);
      return plain;
    } catch (GeneralSecurityException e) {
      throw new FormatException(
          FormatException.Reason.WRONG_KEY, subject + " was not sealed with this key");
    } catch (ZstdException e) {
      throw FormatException.corrupt(subject, "it does not decompress: " + e.getMessage());
    }
  }
}
