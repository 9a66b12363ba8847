package io.tiersift.recipe.dispatch;

import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.recipe.Workers;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides which address gets the next recipe. Each has a window of recipes in flight, which grows
 * with every success until a worker says that it is busy. So a load balancer is filled like one
 * large worker, however many stand behind it. An address that fails gets no recipes for a while,
 * and for longer after each further failure.
 */
final class Replicas {
  private static final int FIRST_WINDOW = 8;
  private static final long FIRST_REST_NANOS = 250_000_000;
  private static final int MAX_REST_DOUBLINGS = 4;
  private static final int SHUNNED_TIMES_THE_STALL = 10;
  private static final long POLL_MILLIS = 50;

  /** The state of one address. Only the methods of {@link Replicas} change it. */
  static final class Replica {
    final Address address;
    private int inFlight;
    private int window = FIRST_WINDOW;
    private int strikes;
    private long failingSinceNanos;
    private long restUntilNanos = System.nanoTime();
    private long shunnedUntilNanos = System.nanoTime();
    private boolean awaitsVerdict;

    private Replica(Address address) {
      this.address = address;
    }

    private boolean hasFailedFor(Duration time) {
      return !isHealthy() && System.nanoTime() - failingSinceNanos >= time.toNanos();
    }

    private boolean isHealthy() {
      return strikes == 0;
    }
  }

  private final WorkerTimeouts timeouts;
  // An address that DNS drops and brings back keeps its record.
  private final Map<Address, Replica> known = new HashMap<>();
  private final AtomicInteger waiting = new AtomicInteger();
  private List<Replica> listed = List.of();
  private volatile CountDownLatch changeSignal = new CountDownLatch(1);
  private boolean anyWasAlive;
  private boolean closed;
  private String lastFailure = "";

  Replicas(WorkerTimeouts timeouts) {
    this.timeouts = timeouts;
  }

  /**
   * Replaces the list of addresses. Recipes in flight to an address that is no longer listed run to
   * their end.
   */
  synchronized void relist(Set<Address> addresses) {
    listed =
        addresses.stream().map(address -> known.computeIfAbsent(address, Replica::new)).toList();
    wakeWaiters();
  }

  /**
   * Waits for room at a wanted address, or at any if all of those keep failing. The caller must
   * call {@link #release} afterwards.
   */
  Replica acquire(Predicate<Replica> wanted) throws IOException {
    waiting.incrementAndGet();
    try {
      return awaitRoom(wanted);
    } finally {
      waiting.decrementAndGet();
    }
  }

  private Replica awaitRoom(Predicate<Replica> wanted) throws IOException {
    while (true) {
      CountDownLatch next = changeSignal;
      Replica replica = tryAcquire(wanted);
      if (replica != null) {
        return replica;
      }
      try {
        var _ = next.await(POLL_MILLIS, TimeUnit.MILLISECONDS);
      } catch (InterruptedException e) {
        throw ObjectStoreException.interrupted();
      }
    }
  }

  private synchronized @Nullable Replica tryAcquire(Predicate<Replica> wanted) throws IOException {
    if (closed) {
      throw new IOException("the clean has stopped");
    }
    if (hasRunOutOfPatience()) {
      if (listed.stream().allMatch(replica -> replica.inFlight == 0)) {
        throw new Workers.NoWorkerLeft(lastFailure);
      }
      return null;
    }
    Replica replica = pick(wanted);
    if (replica != null) {
      replica.inFlight++;
    }
    return replica;
  }

  private synchronized void wakeWaiters() {
    CountDownLatch old = changeSignal;
    changeSignal = new CountDownLatch(1);
    old.countDown();
  }

  private @Nullable Replica pick(Predicate<Replica> wanted) {
    long now = System.nanoTime();
    boolean anyIsHealthy = listed.stream().anyMatch(Replica::isHealthy);
    boolean insists =
        listed.stream()
            .filter(wanted)
            .anyMatch(replica -> !replica.hasFailedFor(timeouts.forFirstAnswer()));
    // Without an even share, the first to finish would take all that is left of a batch, and the
    // others would be idle.
    long evenShare =
        Math.ceilDiv(
            waiting.get() + listed.stream().mapToLong(replica -> replica.inFlight).sum(),
            Math.max(1, listed.stream().filter(Replica::isHealthy).count()));
    return listed.stream()
        .filter(replica -> replica.inFlight < evenShare)
        .filter(replica -> !insists || wanted.test(replica))
        .filter(replica -> replica.inFlight < replica.window && now - replica.restUntilNanos >= 0)
        .filter(
            replica -> replica.isHealthy() || !anyIsHealthy || now - replica.shunnedUntilNanos >= 0)
        .min(
            Comparator.<Replica, Boolean>comparing(replica -> !replica.isHealthy())
                .thenComparingInt(replica -> replica.inFlight))
        .orElse(null);
  }

  private boolean hasRunOutOfPatience() {
    Duration limit = anyWasAlive ? timeouts.forRecovery() : timeouts.forFirstAnswer();
    return listed.stream()
        .allMatch(replica -> replica.hasFailedFor(limit) && !replica.awaitsVerdict);
  }

  synchronized boolean hasHealthy(Predicate<Replica> wanted) {
    return listed.stream().filter(wanted).anyMatch(Replica::isHealthy);
  }

  /**
   * Records that a replica claims to have done a recipe. Verifying that claim may take a further
   * recipe.
   */
  synchronized void answered(Replica replica) {
    replica.awaitsVerdict = true;
  }

  /**
   * Records that a replica did not answer in time. Each try of a frozen worker holds up a batch, so
   * it gets no recipe for a long while, as long as others are healthy.
   */
  synchronized void stalled(Replica replica, long wastedNanos) {
    replica.shunnedUntilNanos = System.nanoTime() + SHUNNED_TIMES_THE_STALL * wastedNanos;
    replica.window = 1;
  }

  synchronized void release(Replica replica) {
    replica.inFlight--;
    wakeWaiters();
  }

  /** Records that a replica's answer was verified, which marks it healthy and widens its window. */
  synchronized void succeeded(Replica replica) {
    anyWasAlive = true;
    replica.strikes = 0;
    replica.window = Math.min(replica.window + 1, 2 * Math.max(replica.inFlight, FIRST_WINDOW));
    wakeWaiters();
  }

  /**
   * Records that a replica answered "busy", and narrows its window. Call it before {@link
   * #release}. A replica that is busy with none of our recipes is draining or gone, so that counts
   * as a failure.
   */
  synchronized void refused(Replica replica) {
    anyWasAlive = true;
    replica.window = Math.max(1, Math.min(replica.window, replica.inFlight - 1));
    if (replica.inFlight == 1) {
      failed(replica, replica.address + " is busy or shutting down");
    }
  }

  synchronized void failed(Replica replica, String why) {
    long now = System.nanoTime();
    lastFailure = why;
    replica.awaitsVerdict = false;
    // The recipes that were in flight together fail together, and count once.
    if (replica.isHealthy() || now - replica.restUntilNanos >= 0) {
      replica.failingSinceNanos = replica.isHealthy() ? now : replica.failingSinceNanos;
      replica.restUntilNanos =
          now + (FIRST_REST_NANOS << Math.min(replica.strikes++, MAX_REST_DOUBLINGS));
      replica.window = Math.max(1, replica.window / 2);
    }
  }

  synchronized void close() {
    closed = true;
    wakeWaiters();
  }

  synchronized boolean isClosed() {
    return closed;
  }
}
