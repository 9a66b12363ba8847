package io.tiersift.format;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a recipe. It is only a claim, which the sender of the recipe verifies.
 *
 * @param written the outputs of a repack
 * @param seen the digest of an inspection
 */
public record Receipt(List<Seal> written, @Nullable Fingerprint seen) {
  public static final Receipt DONE = new Receipt(List.of(), null);

  public static Receipt decode(byte[] bytes) throws FormatException {
    ByteReader in = Frame.RECEIPT.unwrap(bytes, "the receipt");
    Receipt receipt =
        new Receipt(
            in.list(Recipe.MAX_REGIONS, () -> Seal.read(in)),
            in.numberUpTo(1) == 1 ? Fingerprint.read(in) : null);
    in.expectEnd();
    return receipt;
  }

  public byte[] encode() {
    ByteWriter out = new ByteWriter();
    out.list(written, seal -> seal.write(out)).number(seen == null ? 0 : 1);
    if (seen != null) {
      seen.write(out);
    }
    return Frame.RECEIPT.wrap(out.toBytes());
  }
}
