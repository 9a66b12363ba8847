package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.kv.Changes;
import io.tiersift.engine.internal.log.LoggedMap;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Frame;
import io.tiersift.format.Reference;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The map behind the catalog, and its transactions. */
public final class Catalog implements Closeable {
  /** The version of the keys and records in the map. */
  private static final int VERSION = 2;

  /** Reads what it needs from the catalog, and says what is to change. */
  interface Body<T> {
    T run(Transaction transaction) throws IOException;
  }

  /** Changes that become durable together. */
  final class Transaction {
    private final Changes changes = new Changes();
    private final Map<String, List<RootLog.Entry>> roots = new LinkedHashMap<>();
    private final Set<String> losers = new LinkedHashSet<>();
    private final Set<String> names = new HashSet<>();

    void put(byte[] key, ByteWriter value) {
      changes.put(key, value.toBytes());
    }

    void delete(byte[] key) {
      changes.delete(key);
    }

    /**
     * A transaction does not see its own changes, so a second change of a name would release its
     * root twice.
     */
    void requireFirstChangeOf(String name) {
      if (!names.add(name)) {
        throw new IllegalStateException("one transaction changes " + name + " twice");
      }
    }

    /** Says that a tier must keep a tree once more. */
    void retain(String tier, Reference root) {
      log(tier, new RootLog.Entry(true, root));
    }

    /** Says that a tier must keep a tree once less, so that some of it may be garbage. */
    void release(String tier, Reference root) {
      absorb(tier, root);
      losers.add(tier);
    }

    /** The same for a tree that has become part of another. */
    void absorb(String tier, Reference root) {
      log(tier, new RootLog.Entry(false, root));
    }

    private void log(String tier, RootLog.Entry entry) {
      roots.computeIfAbsent(tier, _ -> new ArrayList<>()).add(entry);
    }

    private void logRoots() throws IOException {
      for (Map.Entry<String, List<RootLog.Entry>> ofTier : roots.entrySet()) {
        new RootLog(Catalog.this, ofTier.getKey()).append(this, ofTier.getValue());
      }
      for (String tier : losers) {
        new RootLog(Catalog.this, tier).noteRemoval(this);
      }
    }

    /** Queues an entry for a tier's bucket, if the tier has one. */
    void tell(String tier, JournalEntry entry) {
      if (!tier.equals(Store.ACTIVE_TIER)) {
        put(Keys.numbered(Keys.outbox(tier), nextSequence++), entry.write(new ByteWriter()));
      }
    }
  }

  private final LoggedMap map;
  private final DiskReserve reserve;
  private final AtomicLong changeCount = new AtomicLong();
  private long nextSequence;

  public Catalog(LoggedMap map, DiskReserve reserve) throws IOException {
    this.reserve = reserve;
    this.map = map;
    Frame.requireReadable((int) Math.max(1, number(Keys.VERSION)), VERSION, "the catalog");
    nextSequence = number(Keys.NEXT_SEQUENCE);
  }

  /** Opens a view of the whole catalog as it is now. */
  public Snapshot snapshot() throws IOException {
    return new Snapshot(map.cursor());
  }

  /**
   * Makes what the catalog shows final. A write that failed may yet turn up after a restart, until
   * a later one succeeds.
   */
  public void settle() throws IOException {
    change(_ -> {});
  }

  /**
   * Waits until all that the catalog shows is durable. It costs nothing if no commit is under way.
   */
  public void sync() throws IOException {
    map.sync();
  }

  public boolean isComplete() {
    return map.loss().isEmpty();
  }

  /** Throws while the catalog may lack acknowledged changes. Whatever deletes asks this first. */
  public void requireComplete() throws StoreException {
    requireComplete("");
  }

  void requireComplete(String refusal) throws StoreException {
    Optional<String> loss = map.loss();
    if (loss.isPresent()) {
      throw new StoreException(StoreException.Kind.DAMAGED, refusal + loss.get());
    }
  }

  /** The two copies, for those who verify them or report on them. */
  public LoggedMap copies() {
    return map;
  }

  /** How many transactions there have been since it was opened. */
  public long changeCount() {
    return changeCount.get();
  }

  public DiskReserve reserve() {
    return reserve;
  }

  public long sizeBytes() throws IOException {
    return map.sizeBytes();
  }

  public void compact() throws IOException {
    map.compact();
  }

  @Override
  public void close() throws IOException {
    map.close();
  }

  <T> T transact(Body<T> body) throws IOException {
    T result = transactWithoutSync(body);
    map.sync();
    return result;
  }

  /** The transaction is visible at once, and becomes durable with the next one that is synced. */
  <T> T transactWithoutSync(Body<T> body) throws IOException {
    T result = append(body);
    changeCount.incrementAndGet();
    return result;
  }

  /** For what changes no name and no container, and so does not count as a change. */
  void note(IoConsumer<Transaction> body) throws IOException {
    var _ = append(withoutResult(body));
    map.sync();
  }

  private <T> T append(Body<T> body) throws IOException {
    return map.exclusively(
        () -> {
          Transaction transaction = new Transaction();
          T result = body.run(transaction);
          transaction.logRoots();
          transaction.put(Keys.NEXT_SEQUENCE, new ByteWriter().number(nextSequence));
          transaction.put(Keys.VERSION, new ByteWriter().number(VERSION));
          map.append(transaction.changes);
          return result;
        });
  }

  void change(IoConsumer<Transaction> body) throws IOException {
    transact(withoutResult(body));
  }

  static Body<Boolean> withoutResult(IoConsumer<Transaction> body) {
    return transaction -> {
      body.accept(transaction);
      return true;
    };
  }

  @Nullable ByteReader get(byte[] key) throws IOException {
    byte[] value = map.get(key);
    return value == null ? null : reader(value);
  }

  /** Reads a counter, which is 0 until it is first written. */
  long number(byte[] key) throws IOException {
    ByteReader value = get(key);
    return value == null ? 0 : value.number();
  }

  static ByteReader reader(byte[] value) {
    return new ByteReader(value, "a record in the catalog");
  }
}
