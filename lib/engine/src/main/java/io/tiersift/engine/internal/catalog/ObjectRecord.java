package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An entry of the namespace.
 *
 * @param tier where the object is read from
 * @param arrivingIn a unit that has all its chunks, but whose head may not name it yet. Both tiers
 *     keep the object until the move is done.
 */
public record ObjectRecord(String name, Content content, String tier, @Nullable String arrivingIn) {
  private static final int ETAG_DIGITS = 32;

  public Reference root() {
    return content.root();
  }

  public boolean occupies(String someTier) {
    return someTier.equals(tier) || someTier.equals(arrivingIn);
  }

  public ObjectInfo info() {
    String etag = root().fingerprint().toString().substring(0, ETAG_DIGITS) + "-1";
    return new ObjectInfo(
        name, root().length(), tier, Instant.ofEpochMilli(content.modifiedMillis()), etag);
  }

  List<String> tiers() {
    return arrivingIn == null ? List.of(tier) : List.of(tier, arrivingIn);
  }

  static ObjectRecord read(String name, ByteReader in) throws FormatException {
    Content content = Content.read(in);
    String tier = in.text();
    String arrivingIn = in.text();
    return new ObjectRecord(name, content, tier, arrivingIn.isEmpty() ? null : arrivingIn);
  }

  ByteWriter write(ByteWriter out) {
    content.write(out);
    return out.text(tier).text(arrivingIn == null ? "" : arrivingIn);
  }
}
