package io.tiersift.format;

import com.github.luben.zstd.ZstdException;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** Seals and opens one region, and tells nothing of any other's key. It never prints itself. */
public final class RegionKey {
  /** The fastest level of zstd, and the strongest. */
  public static final int LEAST_COMPRESSION = 1;

  public static final int MOST_COMPRESSION = 19;

  private static final int BODY_AT = Frame.HEADER_BYTES + RegionId.BYTES;
  // The version and codec, and the plain length. They are encrypted with the content.
  private static final int PREAMBLE_BYTES = 1 + Integer.BYTES;

  /** The most by which a sealed region is longer than its content and its layout together. */
  public static final int OVERHEAD_BYTES = BODY_AT + PREAMBLE_BYTES + SealingTools.TAG_BYTES;

  static final int MAX_SEALED_BYTES =
      RegionSealer.MAX_PLAIN_BYTES
          + OVERHEAD_BYTES
          + RegionLayout.maxEncodedBytes(ContainerTable.MAX_CHUNKS);

  // The first byte has the codec in its low four bits, and above them the version less one.
  private static final int CODEC_BITS = 4;
  private static final int VERSION_WITH_LAYOUT = 2;
  private static final int VERSION_OF_DELTAS = 3;
  private static final byte RAW = 0;
  private static final byte ZSTD = 1;

  /** Gives the buffer for a region's content, or refuses its length. */
  interface Output {
    byte[] withRoomFor(int plainBytes) throws FormatException;
  }

  /** An opened region. One of version 1 has no layout. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Opened(byte[] plain, @Nullable RegionLayout layout) {}

  private final RegionId id;
  private final SecretKeySpec secret;

  RegionKey(RegionId id, byte[] secret) {
    this.id = id;
    this.secret = new SecretKeySpec(secret, "AES");
  }

  static RegionKey read(ByteReader in) throws FormatException {
    RegionId id = RegionId.read(in);
    byte[] secret = in.bytes();
    if (secret.length != SealingKey.BYTES) {
      throw in.corrupt("a region's key has " + secret.length + " bytes");
    }
    return new RegionKey(id, secret);
  }

  void write(ByteWriter out) {
    id.write(out);
    out.bytes(secret.getEncoded());
  }

  public RegionId id() {
    return id;
  }

  /** Seals with the least compression. */
  public byte[] seal(byte[] plain, int length, @Nullable RegionLayout layout) {
    return seal(plain, length, layout, LEAST_COMPRESSION);
  }

  /**
   * Seals the first {@code length} bytes of {@code plain}. A key must never seal other bytes too.
   *
   * @param layout how those bytes are cut into chunks; null for a region of anything else
   * @param compression the level of zstd
   */
  public byte[] seal(byte[] plain, int length, @Nullable RegionLayout layout, int compression) {
    if (length > RegionSealer.MAX_PLAIN_BYTES) {
      throw new IllegalArgumentException("a region of " + length + " bytes is too large");
    }
    try (SealingTools tools = SealingTools.borrow()) {
      byte[] layoutBytes = layout == null ? new byte[0] : layout.write(new ByteWriter()).toBytes();
      int contentAt = PREAMBLE_BYTES + layoutBytes.length;
      byte[] body = tools.scratch(contentAt + SealingTools.compressedBound(length));
      int stored = tools.compress(plain, length, compression, body, contentAt);
      byte codec = stored < length ? ZSTD : RAW;
      if (codec == RAW) {
        System.arraycopy(plain, 0, body, contentAt, length);
        stored = length;
      }
      int version =
          layout == null ? 1 : layout.deltas() == null ? VERSION_WITH_LAYOUT : VERSION_OF_DELTAS;
      ByteBuffer.wrap(body)
          .put((byte) ((version - 1) << CODEC_BITS | codec))
          .putInt(length)
          .put(layoutBytes);

      byte[] sealed = new byte[OVERHEAD_BYTES + layoutBytes.length + stored];
      System.arraycopy(id.toBytes(), 0, sealed, Frame.HEADER_BYTES, RegionId.BYTES);
      tools
          .cipher(Cipher.ENCRYPT_MODE, secret)
          .doFinal(body, 0, contentAt + stored, sealed, BODY_AT);
      Frame.REGION.writeHeader(sealed, 1);
      return sealed;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("AES-GCM failed to encrypt", e);
    }
  }

  /** Opens a region into {@code plain}. Its content must have exactly {@code plainBytes} bytes. */
  public void open(
      byte[] bytes, int offset, int length, byte[] plain, int plainBytes, String subject)
      throws FormatException {
    verifyFrame(bytes, offset, length, subject);
    Output output =
        found -> {
          Frame.expect(subject, "plain length", plainBytes, found);
          return plain;
        };
    var _ = decrypt(bytes, offset, length, output, subject);
  }

  /** Throws unless the bytes are one whole region, as far as that shows without its key. */
  public static void verifyFrame(byte[] bytes, int offset, int length, String subject)
      throws FormatException {
    Frame.REGION.verify(bytes, offset, length, subject);
    if (length < OVERHEAD_BYTES) {
      throw FormatException.corrupt(subject, "it is too short for a region");
    }
  }

  /** Decrypts and decompresses a region, whose frame must already have been verified. */
  Opened decrypt(byte[] bytes, int offset, int length, Output output, String subject)
      throws FormatException {
    try (SealingTools tools = SealingTools.borrow()) {
      byte[] body = tools.scratch(length);
      tools
          .cipher(Cipher.DECRYPT_MODE, secret)
          .doFinal(bytes, offset + BODY_AT, length - BODY_AT, body, 0);
      return decode(body, length - BODY_AT - SealingTools.TAG_BYTES, output, tools, subject);
    } catch (GeneralSecurityException e) {
      throw new FormatException(
          FormatException.Reason.WRONG_KEY, subject + " was not sealed with this key");
    }
  }

  /** Decodes the decrypted body of a region. */
  static Opened decode(byte[] body, int length, Output output, SealingTools tools, String subject)
      throws FormatException {
    int version = (Byte.toUnsignedInt(body[0]) >>> CODEC_BITS) + 1;
    Frame.requireReadable(version, VERSION_OF_DELTAS, subject);
    int codec = body[0] & ((1 << CODEC_BITS) - 1);
    ByteReader in = new ByteReader(body, 1, length - 1, subject);
    int plainBytes = in.int32();
    RegionLayout layout =
        switch (version) {
          case VERSION_WITH_LAYOUT ->
              RegionLayout.read(in, new ByteReader.Quota(ContainerTable.MAX_CHUNKS));
          case VERSION_OF_DELTAS -> RegionLayout.readOfDeltas(in);
          default -> null;
        };
    int stored = in.remainingBytes();
    if (plainBytes < stored
        || plainBytes > RegionSealer.MAX_PLAIN_BYTES
        || (layout != null && layout.plainBytes() != plainBytes)) {
      throw in.corrupt("its plain length is " + plainBytes);
    }
    byte[] plain = output.withRoomFor(plainBytes);
    try {
      int produced =
          switch (codec) {
            case RAW -> {
              System.arraycopy(body, length - stored, plain, 0, stored);
              yield stored;
            }
            case ZSTD -> tools.decompress(body, length - stored, stored, plain, plainBytes);
            default -> throw FormatException.tooNew(subject, "codec " + codec);
          };
      Frame.expect(subject, "plain length", plainBytes, produced);
      return new Opened(plain, layout);
    } catch (ZstdException e) {
      throw in.corrupt("it does not decompress: " + e.getMessage());
    }
  }

  @Override
  public String toString() {
    return "(secret key)";
  }
}
