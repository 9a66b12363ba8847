package io.tiersift.format;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says which chunks a data or tree container holds, and where. Immutable. */
public final class ContainerTable {
  /**
   * The most chunks in one container. It bounds a table's size when chunks are tiny or compress to
   * nearly nothing.
   */
  public static final int MAX_CHUNKS = 1 << 14;

  private static final int VERSION = 2;
  private static final int FREE = -1;

  /** The place of a chunk in its table. */
  public record Slot(int region, int chunk) {}

  private final ContainerId id;
  private final List<RegionEntry> regions;
  private final int[] offsets;
  private final int chunkCount;
  // Built by the first search, since scans of whole tables have no use for it.
  private volatile int @Nullable [] hashSlots;
  private volatile @Nullable FeatureTable features;

  public ContainerTable(ContainerId id, List<RegionEntry> regions) {
    this.id = id;
    this.regions = List.copyOf(regions);
    offsets = new int[regions.size() + 1];
    int chunks = 0;
    for (int i = 0; i < regions.size(); i++) {
      offsets[i + 1] = Math.addExact(offsets[i], regions.get(i).sealedBytes());
      chunks += regions.get(i).chunks().size();
    }
    if (Math.max(chunks, regions.size()) > MAX_CHUNKS) {
      throw new IllegalArgumentException("a table holds at most " + MAX_CHUNKS + " chunks");
    }
    chunkCount = chunks;
  }

  public static ContainerTable decode(byte[] bytes, String subject) throws FormatException {
    ByteReader in = new ByteReader(bytes, subject);
    // Version 1 starts with its container's kind, which is 0 or 1. Later ones start with their
    // version.
    int version = bytes.length > 0 && (bytes[0] & ~1) == 0 ? 1 : in.numberUpTo(Short.MAX_VALUE);
    Frame.requireReadable(version, VERSION, subject);
    ContainerId id = ContainerId.read(in);
    List<RegionEntry> regions = new ArrayList<>();
    for (int i = in.count(); i > 0; i--) {
      regions.add(RegionEntry.read(in, version));
    }
    in.expectEnd();
    try {
      return new ContainerTable(id, regions);
    } catch (IllegalArgumentException | ArithmeticException e) {
      throw in.corrupt("it is past the limits of a table");
    }
  }

  public byte[] encode() {
    ByteWriter out = new ByteWriter();
    id.write(out.number(VERSION));
    out.number(regions.size());
    regions.forEach(region -> region.write(out));
    return out.toBytes();
  }

  public ContainerId id() {
    return id;
  }

  public List<RegionEntry> regions() {
    return regions;
  }

  /** Whether this table could be rebuilt from its container and the key. */
  public boolean isRebuildable() {
    return regions.stream().allMatch(RegionEntry::hasLayout);
  }

  public int deltaCount() {
    return regions.stream()
        .map(RegionEntry::chunks)
        .filter(ChunkList::areDeltas)
        .mapToInt(ChunkList::size)
        .sum();
  }

  /** Returns the places of the deltas among {@link #fingerprints}. */
  public BitSet deltaPlaces() {
    BitSet places = new BitSet();
    int place = 0;
    for (RegionEntry region : regions) {
      places.set(place, place + region.chunks().size(), region.chunks().areDeltas());
      place += region.chunks().size();
    }
    return places;
  }

  /** Returns the bases of all its deltas, in their order. */
  public Set<Fingerprint> bases() {
    Set<Fingerprint> bases = new LinkedHashSet<>();
    regions.forEach(region -> bases.addAll(region.chunks().bases()));
    return bases;
  }

  /** Finds a whole chunk whose sketch has a feature. */
  public @Nullable Slot findSimilar(int feature) {
    FeatureTable known = features;
    if (known == null) {
      known = new FeatureTable(regions);
      features = known;
    }
    return known.find(feature);
  }

  /** Where a region starts in the container. */
  public int offset(int region) {
    return offsets[region];
  }

  public int containerBytes() {
    return offsets[regions.size()];
  }

  /** Returns the CRC32C of the whole container, combined from those of its regions. */
  public int crc32c() {
    long crc = 0;
    for (RegionEntry region : regions) {
      crc =
          CrcPolynomial.CRC32C.concatenate(
              crc, Integer.toUnsignedLong(region.crc32c()), region.sealedBytes());
    }
    return (int) crc;
  }

  /**
   * Returns the CRC-64/NVME of the whole container. It must be a unit's data container, since only
   * those record this checksum.
   */
  public long crc64() {
    long crc = 0;
    for (RegionEntry region : regions) {
      crc =
          CrcPolynomial.CRC64_NVME.concatenate(
              crc, region.seal().crc64().orElseThrow(), region.sealedBytes());
    }
    return crc;
  }

  public int chunkCount() {
    return chunkCount;
  }

  /** Returns the fingerprints of all chunks, in their order. */
  public List<Fingerprint> fingerprints() {
    List<Fingerprint> all = new ArrayList<>(chunkCount);
    forEachChunk(all::add);
    return all;
  }

  public void forEachChunk(Consumer<Fingerprint> action) {
    for (RegionEntry region : regions) {
      for (int chunk = 0; chunk < region.chunks().size(); chunk++) {
        action.accept(region.chunks().fingerprint(chunk));
      }
    }
  }

  /**
   * Finds the copies of a chunk, whole ones first. Joining regions can bring several into one
   * container.
   */
  public List<Slot> find(Fingerprint fingerprint) {
    int[] slots = hashSlots;
    if (slots == null) {
      slots = hashChunks();
      hashSlots = slots;
    }
    List<Slot> found = List.of();
    int mask = slots.length - 1;
    for (int at = fingerprint.hashCode() & mask; slots[at] != FREE; at = (at + 1) & mask) {
      int region = slots[at] / MAX_CHUNKS;
      int chunk = slots[at] % MAX_CHUNKS;
      if (regions.get(region).chunks().has(chunk, fingerprint)) {
        found =
            found.isEmpty()
                ? List.of(new Slot(region, chunk))
                : with(found, new Slot(region, chunk));
      }
    }
    return found;
  }

  private List<Slot> with(List<Slot> found, Slot another) {
    return Stream.concat(found.stream(), Stream.of(another))
        .sorted(Comparator.comparing(slot -> regions.get(slot.region()).chunks().areDeltas()))
        .toList();
  }

  private int[] hashChunks() {
    int[] slots = new int[4 * Integer.highestOneBit(chunkCount + 1)];
    Arrays.fill(slots, FREE);
    int mask = slots.length - 1;
    for (int region = 0; region < regions.size(); region++) {
      ChunkList chunks = regions.get(region).chunks();
      for (int chunk = 0; chunk < chunks.size(); chunk++) {
        int at = chunks.fingerprint(chunk).hashCode() & mask;
        while (slots[at] != FREE) {
          at = (at + 1) & mask;
        }
        slots[at] = region * MAX_CHUNKS + chunk;
      }
    }
    return slots;
  }
}
