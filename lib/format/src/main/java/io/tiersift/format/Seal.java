package io.tiersift.format;

import java.util.OptionalLong;

/**
 * The size and checksums of a sealed region, which can be verified without a key.
 *
 * @param crc64 only for regions of a unit's data, whose provider may report this checksum for what
 *     it copies
 */
public record Seal(int sizeBytes, int crc32c, OptionalLong crc64) {
  public static Seal of(byte[] sealed, boolean withCrc64) {
    return new Seal(
        sealed.length,
        Checksums.crc32c(sealed),
        withCrc64 ? OptionalLong.of(Crc64.of(sealed, 0, sealed.length)) : OptionalLong.empty());
  }

  static Seal read(ByteReader in) throws FormatException {
    return new Seal(
        in.numberUpTo(RegionKey.MAX_SEALED_BYTES),
        in.int32(),
        in.numberUpTo(1) == 1 ? OptionalLong.of(in.int64()) : OptionalLong.empty());
  }

  void write(ByteWriter out) {
    out.number(sizeBytes).int32(crc32c).number(crc64.isPresent() ? 1 : 0);
    crc64.ifPresent(out::int64);
  }
}
