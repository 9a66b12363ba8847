package io.tiersift.appliance.http;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.PinnedObject;
import io.tiersift.engine.ReadReport;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Moves bytes between clients and the engine. A stream needs some tens of megabytes while it runs,
 * so only a few run at once, and they take turns: when others wait, a stream that has used up its
 * time slice, or whose client is slow, gives its memory back. So neither many clients nor stalled
 * ones can starve the rest.
 */
public final class Transfers {
  /** The size of the blocks that are copied. A transfer of at most this size needs no turn. */
  private static final int BLOCK_BYTES = 128 << 10;

  /**
   * The size of a stream's first block. Most of the requests that come by the thousand are tiny.
   */
  private static final int FIRST_BLOCK_BYTES = 8 << 10;

  private static final long HEAP_BYTES_PER_TURN = 56 << 20;
  private static final int TURNS =
      Math.clamp(Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_TURN, 2, 64);
  private static final long TURN_NANOS = 500_000_000;
  // A reader reads ahead at the start of each turn. On a busy machine that alone can use up the
  // time slice, and would be thrown away again and again.
  private static final int LEAST_BLOCKS_PER_TURN = 32;
  private static final long QUIET_NANOS = 1_000_000_000;

  /** Receives a block of an object. */
  public interface Sink {
    void accept(byte[] bytes, int length) throws IOException;
  }

  /** Gives a stream's memory back. */
  private interface Flush {
    void run() throws IOException;
  }

  private final Semaphore turns = new Semaphore(TURNS, true);
  // A unit that does not answer holds a turn for minutes, so reads of units never have them all.
  private final Semaphore turnsForUnits = new Semaphore(TURNS / 2, true);

  private final AtomicReference<ReadReport> sent = new AtomicReference<>(ReadReport.NONE);
  private volatile long lastBlockNanos = System.nanoTime() - QUIET_NANOS;

  private final class Turn implements AutoCloseable {
    private final Flush flush;
    private final List<Semaphore> needed;
    private boolean held;
    private long takenNanos;
    private long blocks;

    Turn(Exchange exchange, @Nullable PinnedObject source, Flush flush) {
      this.flush = flush;
      needed =
          source == null || source.metadata().info().tier().equals(Store.ACTIVE_TIER)
              ? List.of(turns)
              : List.of(turnsForUnits, turns);
      exchange.whenIdle(this::passOn);
    }

    void takeOrKeep() throws IOException {
      if (held && blocks >= LEAST_BLOCKS_PER_TURN && System.nanoTime() - takenNanos > TURN_NANOS) {
        passOn();
      }
      if (!held) {
        needed.forEach(Semaphore::acquireUninterruptibly);
        held = true;
        takenNanos = System.nanoTime();
        blocks = 0;
      }
      blocks++;
    }

    private void passOn() throws IOException {
      if (held && needed.stream().anyMatch(Semaphore::hasQueuedThreads)) {
        flush.run();
        close();
      }
    }

    @Override
    public void close() {
      if (held) {
        held = false;
        needed.forEach(Semaphore::release);
      }
    }
  }

  /** Commits a stream that has arrived whole, as an object or a part. */
  public interface Committer<T> {
    T commit(IncomingObject incoming) throws IOException;
  }

  /**
   * Adds content to an object between two pieces of its stream, such as a range that is reused from
   * a stored object.
   */
  public interface Insertion {
    boolean isDue();

    void runOn(IncomingObject incoming) throws IOException;
  }

  public <T> T receive(Exchange exchange, InputStream from, Engine engine, Committer<T> committer)
      throws IOException {
    return receive(exchange, from, null, engine, committer);
  }

  public <T> T receive(
      Exchange exchange,
      InputStream from,
      @Nullable Insertion insertion,
      Engine engine,
      Committer<T> committer)
      throws IOException {
    IncomingObject incoming = engine.objects().openIncoming("an object");
    try (Turn turn = new Turn(exchange, null, incoming::flush);
        incoming) {
      copyBlocks(from, incoming, turn);
      while (insertion != null && insertion.isDue()) {
        turn.takeOrKeep();
        insertion.runOn(incoming);
        copyBlocks(from, incoming, turn);
      }
      return committer.commit(incoming);
    }
  }

  /**
   * Stores a range of a stored object anew. It reads through {@code from}, which wraps {@code
   * source}.
   */
  public <T> T copy(
      Exchange exchange,
      ResumingReader source,
      InputStream from,
      Engine engine,
      Committer<T> committer)
      throws IOException {
    IncomingObject incoming = engine.objects().openIncoming("an object");
    Flush both =
        () -> {
          source.close();
          incoming.flush();
        };
    try (Turn turn = new Turn(exchange, source.object(), both);
        incoming;
        source) {
      turn.takeOrKeep();
      copyBlocks(from, incoming, turn);
      return committer.commit(incoming);
    }
  }

  private void copyBlocks(InputStream from, IncomingObject incoming, Turn turn) throws IOException {
    byte[] block = new byte[FIRST_BLOCK_BYTES];
    long total = 0;
    for (int count; (count = from.readNBytes(block, 0, block.length)) > 0; ) {
      total += count;
      noteActivity();
      if (total > BLOCK_BYTES) {
        turn.takeOrKeep();
      }
      incoming.write(block, 0, count);
      if (count == FIRST_BLOCK_BYTES && block.length == FIRST_BLOCK_BYTES) {
        block = new byte[BLOCK_BYTES];
      }
    }
  }

  public ReadReport send(Exchange exchange, PinnedObject object, long offset, long length, Sink to)
      throws IOException {
    ResumingReader reader = new ResumingReader(object, offset, length);
    try (Turn turn = new Turn(exchange, object, reader::close);
        reader) {
      byte[] block = new byte[(int) Math.min(BLOCK_BYTES, length)];
      for (long left = length; left > 0; left -= block.length) {
        if (length > BLOCK_BYTES) {
          turn.takeOrKeep();
        }
        noteActivity();
        to.accept(block, reader.readNBytes(block, 0, block.length));
      }
    } finally {
      sent.accumulateAndGet(reader.report(), ReadReport::plus);
    }
    return reader.report();
  }

  /** Returns the total read cost of all that was sent to clients. */
  public ReadReport sent() {
    return requireNonNull(sent.get());
  }

  public void noteActivity() {
    lastBlockNanos = System.nanoTime();
  }

  /** Whether any bytes have moved within the last second. */
  public boolean areBusy() {
    return System.nanoTime() - lastBlockNanos < QUIET_NANOS;
  }

  public int waiting() {
    return turns.getQueueLength() + turnsForUnits.getQueueLength();
  }
}
