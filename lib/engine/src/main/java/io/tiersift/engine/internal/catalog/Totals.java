package io.tiersift.engine.internal.catalog;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.FormatException;
import io.tiersift.format.journal.ContainerRecord;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The running totals of one tier or one bucket. Immutable. */
public final class Totals {
  /**
   * What is added up. A bucket has only the first two and the last three. The order of the
   * constants is part of the format.
   */
  public enum Figure {
    /** This and the next include old versions. */
    OBJECTS,
    LOGICAL_BYTES,
    /** Objects of other tiers that are being moved here. */
    ARRIVING_OBJECTS,
    CONTAINERS,
    CHUNKS,
    DATA_BYTES,
    /** The chunks of the data containers, before compression. */
    PLAIN_BYTES,
    TREE_CHUNKS,
    TREE_BYTES,
    /** Tables that their containers can rebuild. */
    TABLE_BYTES,
    /** Tables that their containers cannot rebuild, as those of format version 1. */
    SOLE_TABLE_BYTES,
    /** This and the next two are sums of the {@link GarbageNotes}. */
    DEAD_BYTES,
    STRANDED_BYTES,
    DEAD_PLAIN_BYTES,
    OLD_VERSIONS,
    OLD_LOGICAL_BYTES,
    DELETE_MARKERS
  }

  public static final Totals ZERO = new Totals(new long[Figure.values().length]);

  private final long[] figures;

  private Totals(long[] figures) {
    this.figures = figures;
  }

  /** Returns what an object adds to its bucket, and to the tier that it is read from. */
  static Totals of(ObjectRecord object) {
    if (object.isDeleteMarker()) {
      return ZERO.plus(Figure.DELETE_MARKERS, 1);
    }
    long bytes = object.root().length();
    Totals any = ZERO.plus(Figure.OBJECTS, 1).plus(Figure.LOGICAL_BYTES, bytes);
    return object.version().isCurrent()
        ? any
        : any.plus(Figure.OLD_VERSIONS, 1).plus(Figure.OLD_LOGICAL_BYTES, bytes);
  }

  /** Returns what an object adds to one of the tiers that it occupies. */
  static Totals of(ObjectRecord object, String tier) {
    return tier.equals(object.tier()) ? of(object) : ZERO.plus(Figure.ARRIVING_OBJECTS, 1);
  }

  static Totals of(ContainerRecord container) {
    Totals common =
        ZERO.plus(Figure.CONTAINERS, 1)
            .plus(Figure.CHUNKS, container.chunks())
            .plus(
                container.hasRebuildableTable() ? Figure.TABLE_BYTES : Figure.SOLE_TABLE_BYTES,
                container.table().length());
    return container.id().kind() == ContainerKind.DATA
        ? common
            .plus(Figure.DATA_BYTES, container.sizeBytes())
            .plus(Figure.PLAIN_BYTES, container.plainBytes())
        : common
            .plus(Figure.TREE_BYTES, container.sizeBytes())
            .plus(Figure.TREE_CHUNKS, container.chunks());
  }

  @SuppressWarnings("EnumOrdinal") // The enum says that its order is fixed.
  public long get(Figure figure) {
    return figures[figure.ordinal()];
  }

  /** Returns how many objects the tier keeps the chunks of. */
  public long occupants() {
    return get(Figure.OBJECTS) + get(Figure.ARRIVING_OBJECTS);
  }

  @SuppressWarnings("EnumOrdinal") // As above.
  public Totals plus(Figure figure, long amount) {
    long[] sum = figures.clone();
    sum[figure.ordinal()] += amount;
    return new Totals(sum);
  }

  public Totals plus(Totals other) {
    long[] sum = new long[figures.length];
    Arrays.setAll(sum, i -> figures[i] + other.figures[i]);
    return new Totals(sum);
  }

  Totals negated() {
    return new Totals(Arrays.stream(figures).map(figure -> -figure).toArray());
  }

  /** Reads stored totals. A key that is missing stands for zeros. */
  static Totals read(@Nullable ByteReader in) throws FormatException {
    long[] figures = ZERO.figures.clone();
    for (int i = 0; in != null && in.hasMore() && i < figures.length; i++) {
      figures[i] = in.int64();
    }
    return new Totals(figures);
  }

  /** Writes the figures up to the last that is not zero. */
  ByteWriter write() {
    int end = figures.length;
    while (end > 0 && figures[end - 1] == 0) {
      end--;
    }
    ByteWriter out = new ByteWriter();
    Arrays.stream(figures, 0, end).forEach(out::int64);
    return out;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Totals that && Arrays.equals(figures, that.figures);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(figures);
  }

  @Override
  public String toString() {
    return Arrays.toString(figures);
  }
}
