package io.tiersift.format;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The deltas of one region, in order. Neighbours often share a base, which is then listed once. */
final class DeltaList {
  private final Fingerprint[] bases;
  private final int[] lengths;
  private final int[] crcs;
  // For each delta its bases' indexes in {@code bases}, and where those end.
  private final int[] uses;
  private final int[] useEnds;

  private DeltaList(Fingerprint[] bases, int[] lengths, int[] crcs, int[] uses, int[] useEnds) {
    this.bases = bases;
    this.lengths = lengths;
    this.crcs = crcs;
    this.uses = uses;
    this.useEnds = useEnds;
  }

  DeltaList(List<Delta> deltas) {
    Map<Fingerprint, Integer> indexes = new LinkedHashMap<>();
    lengths = new int[deltas.size()];
    crcs = new int[deltas.size()];
    useEnds = new int[deltas.size()];
    int[] found = new int[deltas.size() * Delta.MAX_BASES];
    int used = 0;
    for (int i = 0; i < deltas.size(); i++) {
      Delta delta = deltas.get(i);
      lengths[i] = delta.length();
      crcs[i] = delta.crc32c();
      for (Fingerprint base : delta.bases()) {
        found[used++] = indexes.computeIfAbsent(base, _ -> indexes.size());
      }
      useEnds[i] = used;
    }
    uses = Arrays.copyOf(found, used);
    bases = indexes.keySet().toArray(new Fingerprint[0]);
  }

  Delta get(int delta) {
    int from = firstUse(delta);
    Fingerprint[] own = new Fingerprint[useEnds[delta] - from];
    for (int i = 0; i < own.length; i++) {
      own[i] = bases[uses[from + i]];
    }
    return new Delta(lengths[delta], crcs[delta], List.of(own));
  }

  int length(int delta) {
    return lengths[delta];
  }

  List<Fingerprint> bases() {
    return List.of(bases);
  }

  private int firstUse(int delta) {
    return delta == 0 ? 0 : useEnds[delta - 1];
  }

  void write(ByteWriter out) {
    out.list(bases(), base -> base.write(out));
    for (int delta = 0; delta < lengths.length; delta++) {
      out.number(lengths[delta]).int32(crcs[delta]).number(useEnds[delta] - firstUse(delta));
      for (int use = firstUse(delta); use < useEnds[delta]; use++) {
        out.number(uses[use]);
      }
    }
  }

  static DeltaList read(ByteReader in, int size) throws FormatException {
    List<Fingerprint> bases = in.list(size * Delta.MAX_BASES, () -> Fingerprint.read(in));
    int[] lengths = new int[size];
    int[] crcs = new int[size];
    int[] useEnds = new int[size];
    int[] uses = new int[size * Delta.MAX_BASES];
    int used = 0;
    for (int i = 0; i < size; i++) {
      lengths[i] = in.numberUpTo(RegionSealer.MAX_PLAIN_BYTES);
      crcs[i] = in.int32();
      int count = in.numberUpTo(Delta.MAX_BASES);
      if (count == 0) {
        throw in.corrupt("a delta has no base");
      }
      useEnds[i] = used + count;
      while (used < useEnds[i]) {
        uses[used++] = in.numberUpTo(bases.size() - 1);
      }
    }
    return new DeltaList(
        bases.toArray(new Fingerprint[0]), lengths, crcs, Arrays.copyOf(uses, used), useEnds);
  }
}
