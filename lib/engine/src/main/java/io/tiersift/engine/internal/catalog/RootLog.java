package io.tiersift.engine.internal.catalog;

import static java.util.Objects.requireNonNull;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.List;
import java.util.random.RandomGenerator;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Logs the roots that a tier gains and loses, in order, so that its reference counts can catch up
 * later. Each is logged in the transaction that names or drops it, but only while the tier has
 * counts.
 */
public final class RootLog {
  private static final int ENTRIES_PER_TRIM = 1 << 14;

  /**
   * A root that the tier has gained (a retention root), or one that it has lost (a deletion root,
   * which cancels a retention root).
   */
  public record Entry(boolean retains, Reference root) {
    /**
     * Returns what this entry adds to the log's digest. It is never 0, and the entry that cancels
     * this one adds its negative.
     */
    public long summand() {
      long odd = root.fingerprint().word2() | 1;
      return retains ? odd : -odd;
    }

    static Entry read(ByteReader in) throws FormatException {
      return new Entry(in.numberUpTo(1) == 1, Reference.read(in));
    }

    ByteWriter write() {
      ByteWriter out = new ByteWriter().number(retains ? 1 : 0);
      root.write(out);
      return out;
    }
  }

  /**
   * The range of entry numbers that the log still has, from {@code first} up to but not including
   * {@code next}.
   *
   * @param digest a random number plus the summands of all entries so far. Counts that arrive at a
   *     different digest have followed a different history.
   */
  public record Span(long first, long next, long digest) {
    static Span read(ByteReader in) throws FormatException {
      return new Span(in.number(), in.number(), in.int64());
    }

    ByteWriter write() {
      return new ByteWriter().number(first).number(next).int64(digest);
    }
  }

  private final Catalog catalog;
  private final String tier;

  public RootLog(Catalog catalog, String tier) {
    this.catalog = catalog;
    this.tier = tier;
  }

  /**
   * Returns the range of entries that the log has, or null while the tier's roots are not being
   * logged.
   */
  public @Nullable Span span() throws IOException {
    ByteReader value = catalog.get(CatalogKeys.rootSpan(tier));
    return value == null ? null : Span.read(value);
  }

  /**
   * Returns how many transactions have removed an object, a part or an offer from the tier. They
   * are counted even while roots are not logged.
   */
  public long removals() throws IOException {
    return catalog.number(CatalogKeys.removals(tier));
  }

  /**
   * Starts logging a new history, from entry 0. Its entries overwrite any that are left of the last
   * one.
   */
  public void start(RandomGenerator random) throws IOException {
    catalog.change(
        transaction ->
            transaction.put(CatalogKeys.rootSpan(tier), new Span(0, 0, random.nextLong()).write()));
  }

  /** Stops logging, which invalidates all reference counts that followed this history. */
  public void stop() throws IOException {
    if (span() != null) {
      catalog.change(transaction -> transaction.delete(CatalogKeys.rootSpan(tier)));
    }
  }

  /**
   * Deletes the entries of a stopped history, for as long as the disk has room for those
   * transactions.
   */
  public void purge() throws IOException {
    for (List<byte[]> keys = firstKeys();
        !keys.isEmpty() && !catalog.reserve().isHalfSpent();
        keys = firstKeys()) {
      List<byte[]> dropped = keys;
      catalog.change(transaction -> dropped.forEach(transaction::delete));
    }
  }

  private List<byte[]> firstKeys() throws IOException {
    try (CatalogSnapshot now = catalog.snapshot()) {
      return now.keys(CatalogKeys.roots(tier), ENTRIES_PER_TRIM);
    }
  }

  /** Drops the entries before a number. */
  public void trim(long before) throws IOException {
    while (requireNonNull(span()).first() < before) {
      catalog.change(
          transaction -> {
            Span span = requireNonNull(span());
            long first = Math.min(before, span.first() + ENTRIES_PER_TRIM);
            LongStream.range(span.first(), first)
                .forEach(
                    number ->
                        transaction.delete(CatalogKeys.numbered(CatalogKeys.roots(tier), number)));
            transaction.put(
                CatalogKeys.rootSpan(tier), new Span(first, span.next(), span.digest()).write());
          });
    }
  }

  /**
   * Appends entries, if roots are being logged. Call it at most once for each transaction and tier,
   * since a transaction does not see its own changes.
   */
  void append(Catalog.Transaction transaction, List<Entry> entries) throws IOException {
    Span span = span();
    if (span != null) {
      long next = span.next();
      long digest = span.digest();
      for (Entry entry : entries) {
        transaction.put(CatalogKeys.numbered(CatalogKeys.roots(tier), next++), entry.write());
        digest += entry.summand();
      }
      transaction.put(CatalogKeys.rootSpan(tier), new Span(span.first(), next, digest).write());
    }
  }

  public void noteRemoval() throws IOException {
    catalog.change(this::noteRemoval);
  }

  void noteRemoval(Catalog.Transaction transaction) throws IOException {
    transaction.put(CatalogKeys.removals(tier), new ByteWriter().number(removals() + 1));
  }
}
