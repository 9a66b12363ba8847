package io.tiersift.engine.internal.catalog;

import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.log.LogPosition;
import io.tiersift.engine.internal.catalog.log.LoggedMap;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Frame;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoRunnable;
import java.io.Closeable;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Runs the catalog's transactions and opens its snapshots, over the {@link LoggedMap} that stores
 * it.
 */
public final class Catalog implements Closeable {
  /** The version of the keys and records in the map. */
  private static final int VERSION = 2;

  /**
   * The work of one transaction. It reads what it needs from the catalog, and adds its changes to
   * the transaction.
   */
  interface Body<T> {
    T run(Transaction transaction) throws IOException;
  }

  /** Changes that become durable together. */
  final class Transaction {
    private final Changes changes = new Changes();
    private final Map<String, RootChanges> roots = new LinkedHashMap<>();
    private final ObjectEdits objects = new ObjectEdits(Catalog.this, this);

    private final DerivedChanges derived;
    private @Nullable String unjournalled;

    private Transaction() throws IOException {
      derived = new DerivedChanges(Catalog.this, this, derivedRecords.progress());
      if (isEmpty()) {
        derived.advanceTo(DerivedRecords.ALL_KEYS);
      }
    }

    ObjectEdits objects() {
      return objects;
    }

    DerivedChanges derived() {
      return derived;
    }

    /** Makes this the first transaction of a session, as {@link ReplicaTable} describes. */
    void beginSession() {
      put(
          CatalogKeys.numbered(CatalogKeys.SESSIONS, map.position().sequence() + 1),
          new ByteWriter().int64(random.nextLong()));
    }

    Catalog catalog() {
      return Catalog.this;
    }

    /**
     * Queues nothing for a unit's journal, because it has these changes already or is being given
     * up.
     */
    void skipJournalOf(String unit) {
      unjournalled = unit;
    }

    void put(byte[] key, ByteWriter value) {
      changes.put(key, value.toBytes());
    }

    void delete(byte[] key) {
      changes.delete(key);
    }

    /** Records that a tier has one more reference to a tree. */
    void retain(String tier, Reference root) {
      rootsOf(tier).retain(root);
    }

    /**
     * Records that a tier has one reference fewer to a tree, and counts that as a removal, since
     * some of the tree may now be garbage.
     */
    void release(String tier, Reference root) {
      rootsOf(tier).release(root, true);
    }

    /**
     * Records that a tier has one reference fewer to a tree that has become part of another. It
     * leaves no garbage, so it is not counted as a removal.
     */
    void releaseWithoutGarbage(String tier, Reference root) {
      rootsOf(tier).release(root, false);
    }

    private RootChanges rootsOf(String tier) {
      return roots.computeIfAbsent(tier, _ -> new RootChanges());
    }

    private void logRoots() throws IOException {
      for (Map.Entry<String, RootChanges> ofTier : roots.entrySet()) {
        ofTier.getValue().appendTo(new RootLog(Catalog.this, ofTier.getKey()), this);
      }
    }

    /**
     * Queues an entry for a unit's journal. It does nothing for the active tier, which has no
     * journal.
     */
    void queueForJournal(String tier, JournalEntry entry) {
      if (!tier.equals(Store.ACTIVE_TIER) && !tier.equals(unjournalled)) {
        put(
            CatalogKeys.numbered(CatalogKeys.outbox(tier), nextSequence++),
            entry.write(new ByteWriter()));
      }
    }
  }

  private final LoggedMap map;
  private final DiskReserve reserve;
  private final int recordsPerPage;
  private final DerivedRecords derivedRecords = new DerivedRecords(this);
  private final RandomGenerator random;
  private volatile ReplicaGate replica = ReplicaGate.NONE;
  private volatile boolean isEmpty;
  private boolean hasCommitted;
  private long nextSequence;

  public Catalog(LoggedMap map, DiskReserve reserve, Environment env) throws IOException {
    recordsPerPage = env.settings().recordsPerPage();
    random = env.random();
    this.reserve = reserve;
    this.map = map;
    Frame.requireReadable((int) Math.max(1, number(CatalogKeys.VERSION)), VERSION, "the catalog");
    nextSequence = number(CatalogKeys.NEXT_SEQUENCE);
    isEmpty = get(CatalogKeys.NEXT_SEQUENCE) == null && isComplete();
  }

  /** Opens a view of the whole catalog as it is now. */
  public CatalogSnapshot snapshot() throws IOException {
    // Asked first: the derived records are distrusted before a loss is accepted.
    boolean isComplete = isComplete();
    return new CatalogSnapshot(map.cursor(), isComplete);
  }

  /** A view of the catalog, and its position in the log. */
  public record Cut(CatalogSnapshot state, LogPosition position) implements AutoCloseable {
    @Override
    public void close() {
      state.close();
    }
  }

  /** Opens a view of the catalog as it is now, and makes that state durable. */
  public Cut cut() throws IOException {
    Cut cut = map.exclusively(() -> new Cut(snapshot(), map.position()));
    try {
      var _ = map.durablePosition();
      return cut;
    } catch (IOException e) {
      cut.close();
      throw e;
    }
  }

  public ReplicaGate replica() {
    return replica;
  }

  /** Connects the catalog to replication, which needs it first. */
  public void setReplica(ReplicaGate gate) {
    replica = gate;
  }

  public DerivedRecords derivedRecords() {
    return derivedRecords;
  }

  /**
   * Returns a tier's totals. It scans the catalog only while the {@link DerivedRecords} are
   * missing.
   */
  public Totals totalsOf(String tier) throws IOException {
    try (CatalogSnapshot now = snapshot()) {
      return now.totalsOf(tier);
    }
  }

  /** Whether no transaction has been committed yet. */
  boolean isEmpty() {
    return isEmpty;
  }

  /**
   * Returns how many records one page of a long scan or change has. That bounds its memory, and how
   * long it holds the lock.
   */
  public int recordsPerPage() {
    return recordsPerPage;
  }

  /** Deletes all keys with a prefix, a page in each transaction. */
  void deleteInPages(byte[] prefix) throws IOException {
    deleteInPages(prefix, prefix, _ -> true, () -> {});
  }

  /** Deletes the keys with a prefix from one on, up to the first that fails a test. */
  void deleteInPages(byte[] prefix, byte[] from, Predicate<byte[]> test, IoRunnable beforeEachPage)
      throws IOException {
    for (byte[] next = from; ; ) {
      List<byte[]> page;
      try (CatalogSnapshot now = snapshot()) {
        page = now.keys(prefix, next, recordsPerPage).stream().takeWhile(test).toList();
      }
      if (page.isEmpty()) {
        return;
      }
      beforeEachPage.run();
      change(transaction -> page.forEach(transaction::delete));
      next = CatalogKeys.after(page.getLast());
    }
  }

  /**
   * Commits an empty transaction, which makes the visible state final. Until a later write
   * succeeds, one that failed may still turn up after a restart.
   */
  public void settle() throws IOException {
    change(_ -> {});
  }

  /**
   * Waits until every visible transaction is durable. It costs nothing if no commit is under way.
   */
  public void sync() throws IOException {
    map.sync();
  }

  public boolean isComplete() {
    return map.loss().isEmpty();
  }

  /**
   * Throws while the catalog may lack acknowledged changes. Code that deletes anything calls this
   * first.
   */
  public void requireComplete() throws StoreException {
    requireComplete("");
  }

  void requireComplete(String refusal) throws StoreException {
    Optional<String> loss = map.loss();
    if (loss.isPresent()) {
      throw new StoreException(StoreException.Kind.DAMAGED, refusal + loss.get());
    }
  }

  /**
   * Returns the map that keeps the catalog's two copies, for code that verifies them or reports on
   * them.
   */
  public LoggedMap loggedMap() {
    return map;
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

  /**
   * Runs a transaction that a user has asked for. It returns once the change may be acknowledged,
   * which can mean waiting for the replica.
   */
  <T> T transactForUser(Body<T> body) throws IOException {
    replica.admitChange();
    T result = transact(body);
    replica.acknowledge();
    return result;
  }

  void changeForUser(IoConsumer<Transaction> body) throws IOException {
    transactForUser(withoutResult(body));
  }

  <T> T transact(Body<T> body) throws IOException {
    T result = transactWithoutSync(body);
    map.sync();
    return result;
  }

  /**
   * Runs a transaction without waiting for the disk. The transaction is visible at once, and
   * becomes durable with the next one that is synced.
   */
  <T> T transactWithoutSync(Body<T> body) throws IOException {

    return map.exclusively(
        () -> {
          Transaction transaction = new Transaction();
          T result = body.run(transaction);
          if (!hasCommitted && get(CatalogKeys.REPLICA) != null) {
            transaction.beginSession();
          }
          transaction.objects.finish();
          transaction.logRoots();
          transaction.derived.finish();
          transaction.put(CatalogKeys.NEXT_SEQUENCE, new ByteWriter().number(nextSequence));
          transaction.put(CatalogKeys.VERSION, new ByteWriter().number(VERSION));
          map.append(transaction.changes);
          isEmpty = false;
          hasCommitted = true;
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

  @Nullable ObjectRecord objectAt(String entry) throws IOException {
    ByteReader value = get(CatalogKeys.object(entry));
    return value == null ? null : ObjectRecord.read(entry, value);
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
