package io.tiersift.engine.internal.objects.offer;

import io.tiersift.api.engine.Offers;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.LruCache;
import java.io.IOException;
import java.util.HexFormat;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;

/**
 * A store's open offers, and their epochs. Safe for many threads. An offer ends at its first
 * failure.
 */
public final class OpenOffers implements Offers {
  private static final int RESTING_BYTES = 2 << 20;
  private static final int MAX_ENDED = 4096;
  // Each offer buffers a few containers. When more than this many do, the one that has been idle
  // longest is flushed.
  private static final int MAX_BUFFERING = 4;

  private interface Step<T> {
    T of(Offer offer) throws IOException;
  }

  private static final class Lease {
    final Lock inUse = new ReentrantLock();
    final String name;
    final Offer offer;
    volatile long epoch;

    Lease(String name, Offer offer, long epoch) {
      this.name = name;
      this.offer = offer;
      this.epoch = epoch;
    }
  }

  private final IoSupplier<DomainWriter> active;
  private final Catalog catalog;
  private final IoConsumer<String> requireWritable;
  private final Map<String, Lease> open = new ConcurrentHashMap<>();
  // The outcomes of ended offers, for a client that has lost the answer to its last call.
  private final LruCache<String, IoSupplier<PutReport>> outcomes =
      new LruCache<>(MAX_ENDED, _ -> 1);
  private final Queue<String> buffering = new ConcurrentLinkedQueue<>();
  private final AtomicLong epoch = new AtomicLong();

  public OpenOffers(
      IoSupplier<DomainWriter> active, Catalog catalog, IoConsumer<String> requireWritable) {
    this.active = active;
    this.catalog = catalog;
    this.requireWritable = requireWritable;
  }

  /**
   * Starts the next epoch, and gives up the offers that were not renewed in the last. A call in
   * progress counts as a renewal.
   */
  public void advanceEpoch() {
    long previous = epoch.getAndIncrement();
    for (String id : open.keySet()) {
      ifIdle(
          id,
          lease -> {
            if (lease.epoch < previous) {
              fail(
                  id,
                  new StoreException(
                      Kind.CONFLICT,
                      "the source of "
                          + lease.name
                          + " was silent for a whole epoch, so its chunks are no longer held; store it again"));
            }
          });
    }
  }

  @Override
  public synchronized Terms open(String name) throws StoreException {
    return Failures.translating(
        "store " + name,
        () -> {
          requireWritable.accept(name);
          DomainWriter domain = active.get();
          Environment env = domain.reader().env();
          if (open.size()
              >= Math.clamp(env.settings().cleanMemoryBytes() / RESTING_BYTES, 16, 256)) {
            throw new StoreException(
                Kind.BUSY, "too many objects are being offered; upload this one whole");
          }
          RandomGenerator random = env.random();
          String id =
              HexFormat.of().toHexDigits(random.nextLong())
                  + HexFormat.of().toHexDigits(random.nextLong());
          open.put(id, new Lease(name, new Offer(name, domain, catalog), epoch.get()));
          return new Terms(id, env.settings().chunkBytes());
        });
  }

  @Override
  public byte[] offer(String id, long number, byte[] batch) throws StoreException {
    return fill(id, offer -> offer.isPast(number) ? new byte[0] : offer.take(number, batch));
  }

  @Override
  public void send(String id, byte[] pack) throws StoreException {
    var _ =
        fill(
            id,
            offer -> {
              offer.receive(pack);
              return true;
            });
  }

  private <T> T fill(String id, Step<T> step) throws StoreException {
    T answer = use(id, step);
    buffering.removeIf(other -> other.equals(id) || !open.containsKey(other));
    buffering.add(id);
    String idlest = buffering.size() > MAX_BUFFERING ? buffering.poll() : null;
    if (idlest != null) {
      ifIdle(
          idlest,
          lease -> {
            try {
              var _ =
                  run(
                      idlest,
                      lease,
                      offer -> {
                        offer.flush();
                        return true;
                      });
            } catch (StoreException e) {
              // The client of that offer gets the failure on its next call.
            }
          });
    }
    return answer;
  }

  private void ifIdle(String id, Consumer<Lease> action) {
    Lease lease = open.get(id);
    if (lease != null && lease.inUse.tryLock()) {
      try {
        if (open.containsKey(id)) {
          action.accept(lease);
        }
      } finally {
        lease.inUse.unlock();
      }
    }
  }

  @Override
  public PutReport commit(String id, long batches) throws StoreException {
    try {
      return use(
          id,
          offer -> {
            PutReport report = offer.commit(batches);
            end(id, () -> report);
            return report;
          });
    } catch (StoreException e) {
      return outcomeOf(id);
    }
  }

  @Override
  public void renew(String id) throws StoreException {
    var _ = use(id, _ -> true);
  }

  @Override
  public void abort(String id) {
    Lease lease = open.get(id);
    if (lease != null) {
      lease.inUse.lock();
      try {
        fail(id, new StoreException(Kind.STOPPED, "the offer of " + lease.name + " was aborted"));
      } finally {
        lease.inUse.unlock();
      }
    }
  }

  public void abortAll() {
    open.keySet().forEach(this::abort);
  }

  private <T> T use(String id, Step<T> step) throws StoreException {
    Lease lease = open.get(id);
    if (lease != null) {
      lease.inUse.lock();
      try {
        if (open.containsKey(id)) {
          return run(id, lease, step);
        }
      } finally {
        lease.epoch = epoch.get();
        lease.inUse.unlock();
      }
    }
    throw new StoreException(
        Kind.CONFLICT, "the offer of " + outcomeOf(id).object().name() + " is complete");
  }

  private <T> T run(String id, Lease lease, Step<T> step) throws StoreException {
    try {
      return step.of(lease.offer);
    } catch (IOException e) {
      StoreException failure = Failures.translate("store " + lease.name, e);
      fail(id, failure);
      throw failure;
    } catch (RuntimeException e) {
      fail(id, new StoreException(Kind.UNAVAILABLE, "the offer of " + lease.name + " met a bug"));
      throw e;
    }
  }

  private PutReport outcomeOf(String id) throws StoreException {
    IoSupplier<PutReport> outcome = outcomes.get(id);
    if (outcome == null) {
      throw new StoreException(
          Kind.NOT_FOUND,
          "the offer is not known, perhaps because the appliance has restarted; store the object again");
    }
    return Failures.translating("store an object", outcome);
  }

  private void fail(String id, StoreException why) {
    Lease lease = open.get(id);
    end(
        id,
        () -> {
          throw new StoreException(why.kind(), String.valueOf(why.getMessage()));
        });
    if (lease != null) {
      lease.offer.noteAbandoned();
    }
  }

  /**
   * Ends an offer. The caller holds the lease's lock. The outcome is recorded before the lease is
   * removed, so a call always finds one of the two.
   */
  private void end(String id, IoSupplier<PutReport> outcome) {
    Lease lease = open.get(id);
    if (lease != null) {
      outcomes.put(id, outcome);
      open.remove(id);
      lease.offer.close();
    }
  }
}
