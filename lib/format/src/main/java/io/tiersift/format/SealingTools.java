package io.tiersift.format;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import java.security.GeneralSecurityException;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * The compressor, cipher and buffers that sealing needs, which are costly to create. They are
 * pooled, not thread-local, because virtual threads come and go.
 */
final class SealingTools implements AutoCloseable {
  static final int TAG_BYTES = 16;
  private static final String AES_GCM = "AES/GCM/NoPadding";

  private static final int KEPT_SCRATCH_BYTES = 288 << 10;
  // A key encrypts one message only, so the nonce can be constant.
  private static final GCMParameterSpec NONCE = new GCMParameterSpec(8 * TAG_BYTES, new byte[12]);
  private static final BlockingQueue<SealingTools> IDLE =
      new ArrayBlockingQueue<>(2 * Runtime.getRuntime().availableProcessors() + 2);

  private final ZstdCompressCtx compressor = new ZstdCompressCtx();
  private final ZstdDecompressCtx decompressor = new ZstdDecompressCtx();
  private final byte[] scratch = new byte[KEPT_SCRATCH_BYTES];
  private final Fingerprinter fingerprinter = new Fingerprinter();
  private final Mac hmac;
  private Cipher aes;
  private @Nullable SecretKeySpec lastKey;

  private SealingTools() {
    try {
      hmac = Mac.getInstance("HmacSHA256");
      aes = Cipher.getInstance(AES_GCM);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JDK has HMAC-SHA256 and AES-GCM", e);
    }
  }

  static SealingTools borrow() {
    SealingTools idle = IDLE.poll();
    return idle != null ? idle : new SealingTools();
  }

  static int compressedBound(int length) {
    return (int) Zstd.compressBound(length);
  }

  Fingerprinter fingerprinter() {
    return fingerprinter;
  }

  byte[] scratch(int bytes) {
    return bytes <= scratch.length ? scratch : new byte[bytes];
  }

  int compress(byte[] plain, int length, int level, byte[] out, int offset) {
    return compressor
        .setLevel(level)
        .compressByteArray(out, offset, out.length - offset, plain, 0, length);
  }

  int decompress(byte[] stored, int offset, int length, byte[] plain, int plainBytes) {
    return decompressor.decompressByteArray(plain, 0, plainBytes, stored, offset, length);
  }

  byte[] derive(SecretKeySpec domainKey, byte purpose, byte[] regionId) {
    try {
      hmac.init(domainKey);
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("HMAC refused a domain key", e);
    }
    hmac.update(purpose);
    return hmac.doFinal(regionId);
  }

  /** Returns the cipher, keyed for one region. */
  Cipher cipher(int mode, SecretKeySpec regionKey) {
    try {
      if (mode == Cipher.ENCRYPT_MODE && regionKey.equals(lastKey)) {
        // A GCM cipher refuses to encrypt with the same key and nonce twice in a row, but a recipe
        // that is run twice seals the same bytes again.
        aes = Cipher.getInstance(AES_GCM);
      }
      lastKey = mode == Cipher.ENCRYPT_MODE ? regionKey : lastKey;
      aes.init(mode, regionKey, NONCE);
      return aes;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("AES-GCM refused a region key", e);
    }
  }

  @Override
  public void close() {
    if (!IDLE.offer(this)) {
      compressor.close();
      decompressor.close();
    }
  }
}
