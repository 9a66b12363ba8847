package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.Feature;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.RegionSealer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/**
 * A unit's head, which names its owner and lists the journal containers that make up its current
 * state. It is the only object of a unit that changes.
 *
 * @param unitName what a recovery calls the unit
 * @param ownerId the store that may change the unit
 * @param token new in every write, so that a store knows its own heads from those of a copy of it
 * @param snapshotLinks how many links at the start of the chain are a snapshot; changes follow
 * @param objectsByBucket how many objects each bucket had in all tiers together, so that a recovery
 *     can say what it lacks. It is empty where that is not known.
 */
public record Head(
    long unitId,
    String unitName,
    long ownerId,
    long token,
    List<Link> chain,
    int snapshotLinks,
    Map<String, Long> objectsByBucket) {
  public static final String KEY = "head";

  private static final Set<Feature> FEATURES =
      Set.of(Feature.REGION_LAYOUTS, Feature.DELTAS, Feature.VERSIONS);

  public Head(
      long unitId, String unitName, long ownerId, long token, List<Link> chain, int snapshotLinks) {
    this(unitId, unitName, ownerId, token, chain, snapshotLinks, Map.of());
  }

  /** A reference to a journal container. */
  public record Link(ContainerId id, int sizeBytes) {}

  /**
   * Returns the empty head that a removed unit leaves behind. The head is never deleted, since a
   * deletion cannot be made conditional.
   */
  public static byte[] released() {
    return Frame.HEAD.wrap(new byte[0], 1);
  }

  public static boolean isReleased(byte[] stored) {
    return Arrays.equals(stored, released());
  }

  /** Returns the unit's key as the stored head carries it, sealed under the master key. */
  public static byte[] wrappedKeyOf(byte[] stored, String subject) throws FormatException {
    return Frame.HEAD.unwrap(stored, subject).bytes();
  }

  public static Head open(byte[] stored, RegionSealer sealer, String subject)
      throws FormatException {
    ByteReader frame = Frame.HEAD.unwrap(stored, subject);
    var _ = frame.bytes();
    ByteReader in =
        new ByteReader(sealer.open(RegionSealer.Purpose.HEAD, frame.bytes(), subject), subject);
    if (Frame.versionOf(stored) > 1) {
      var _ = Feature.read(in, subject);
    }
    long unitId = in.int64();
    String unitName = in.text();
    long ownerId = in.int64();
    long token = in.int64();
    List<Link> chain = new ArrayList<>();
    for (int i = in.count(); i > 0; i--) {
      chain.add(new Link(ContainerId.read(in), in.numberUpTo(RegionSealer.MAX_PLAIN_BYTES)));
    }
    int snapshotLinks = in.numberUpTo(chain.size());
    Map<String, Long> objectsByBucket = new TreeMap<>();
    while (in.hasMore()) {
      objectsByBucket.put(in.text(), in.number());
    }
    return new Head(unitId, unitName, ownerId, token, chain, snapshotLinks, objectsByBucket);
  }

  public byte[] seal(byte[] wrappedKey, RegionSealer sealer, RandomGenerator random) {
    ByteWriter out = new ByteWriter();
    Feature.write(FEATURES, out);
    out.int64(unitId).text(unitName).int64(ownerId).int64(token).number(chain.size());
    for (Link link : chain) {
      link.id().write(out);
      out.number(link.sizeBytes());
    }
    out.number(snapshotLinks);
    new TreeMap<>(objectsByBucket).forEach((bucket, objects) -> out.text(bucket).number(objects));
    byte[] sealed = sealer.seal(RegionSealer.Purpose.HEAD, out.toBytes(), random);
    return Frame.HEAD.wrap(new ByteWriter().bytes(wrappedKey).bytes(sealed).toBytes());
  }

  public int changeLinks() {
    return chain.size() - snapshotLinks;
  }
}
