package io.tiersift.appliance.s3;

import io.tiersift.appliance.auth.Digests;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.format.Crc64;
import io.tiersift.format.CrcPolynomial;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The checksums that a client may ask for, beside MD5. */
enum Checksum {
  CRC32,
  CRC32C,
  CRC64NVME,
  SHA1,
  SHA256;

  static final String TYPE = "x-amz-checksum-type";
  static final String ALGORITHM = "x-amz-checksum-algorithm";
  static final String FULL_OBJECT = "FULL_OBJECT";
  static final String COMPOSITE = "COMPOSITE";

  /** A checksum that is being computed. */
  record Running(Update step, Supplier<byte[]> result) {
    void update(byte[] bytes, int offset, int length) {
      step.with(bytes, offset, length);
    }

    byte[] finish() {
      return result.get();
    }
  }

  static Checksum named(String name) throws Refusal {
    return Arrays.stream(values())
        .filter(
            known -> known.name().equalsIgnoreCase(name) || known.header().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                ErrorCode.InvalidRequest.because(
                    "The checksum must be one of " + List.of(values()) + "."));
  }

  /** Returns the checksum for which these headers or attributes have a value, if there is one. */
  static Optional<Checksum> in(Map<String, String> headers) {
    return Arrays.stream(values()).filter(known -> headers.containsKey(known.header())).findFirst();
  }

  /** Adds to the XML the checksum that these attributes hold, if there is one. */
  static XmlWriter addTo(XmlWriter xml, Map<String, String> attributes) {
    in(attributes)
        .ifPresent(checksum -> xml.add(checksum.element(), attributes.get(checksum.header())));
    return xml.add("ChecksumType", attributes.get(TYPE));
  }

  String header() {
    return "x-amz-checksum-" + name().toLowerCase(Locale.ROOT);
  }

  String element() {
    return "Checksum" + name();
  }

  /**
   * Returns the polynomial of a CRC. Returns null for a SHA digest, whose value for a whole object
   * cannot be computed from those of its parts.
   */
  @Nullable CrcPolynomial polynomial() {
    return switch (this) {
      case CRC32 -> CrcPolynomial.CRC32;
      case CRC32C -> CrcPolynomial.CRC32C;
      case CRC64NVME -> CrcPolynomial.CRC64_NVME;
      case SHA1, SHA256 -> null;
    };
  }

  Running start() {
    return switch (this) {
      case CRC32 -> of(new java.util.zip.CRC32());
      case CRC32C -> of(new java.util.zip.CRC32C());
      case CRC64NVME -> crc64();
      case SHA1 -> of(Digests.of("SHA-1"));
      case SHA256 -> of(Digests.of("SHA-256"));
    };
  }

  static byte[] bytesOf(long crc, int bits) {
    return Arrays.copyOfRange(
        ByteBuffer.allocate(Long.BYTES).putLong(crc).array(),
        Long.BYTES - bits / Byte.SIZE,
        Long.BYTES);
  }

  interface Update {
    void with(byte[] bytes, int offset, int length);
  }

  private static Running of(java.util.zip.Checksum crc) {
    return new Running(crc::update, () -> bytesOf(crc.getValue(), Integer.SIZE));
  }

  private static Running of(MessageDigest digest) {
    return new Running(digest::update, digest::digest);
  }

  private static Running crc64() {
    AtomicLong crc = new AtomicLong();
    return new Running(
        (bytes, offset, length) -> crc.set(Crc64.extend(crc.get(), bytes, offset, length)),
        () -> bytesOf(crc.get(), Long.SIZE));
  }
}
