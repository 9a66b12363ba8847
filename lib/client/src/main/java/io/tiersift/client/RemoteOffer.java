package io.tiersift.client;

import io.tiersift.api.admin.Api;
import io.tiersift.api.engine.Offers;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Offers the chunks of one object to an appliance, and sends those that it lacks. It repeats each
 * call through broken connections, and renews the offer while its source is slow.
 */
final class RemoteOffer implements Offers {
  private static final Duration READ_TIMEOUT = Duration.ofMinutes(2);
  // Either the appliance is gone and the offer with it, or a tunnel to it is restarting.
  private static final Duration MAX_REFUSED_TIME = Duration.ofSeconds(15);
  private static final long LONGEST_PAUSE_MILLIS = 5000;

  private interface Call<T> {
    T get() throws StoreException;
  }

  private interface VoidCall {
    void run() throws StoreException;
  }

  private final AdminClient admin;
  private final CountDownLatch ended = new CountDownLatch(1);
  private Duration epoch = Duration.ZERO;

  RemoteOffer(AdminClient admin) {
    this.admin = admin.withReadTimeout(READ_TIMEOUT);
  }

  @Override
  public Terms open(String name) throws StoreException {
    Api.OfferTerms terms = admin.openOffer(name);
    epoch = terms.epoch();
    Thread.ofPlatform().daemon().name("tiersift-renewal").start(() -> keepRenewed(terms.id()));
    return new Terms(terms.id(), terms.chunkBytes());
  }

  private void keepRenewed(String id) {
    while (!endsWithin(epoch.toMillis() / 4)) {
      try {
        renew(id);
      } catch (StoreException e) {
        // Either it passes, or the writer's next call meets the same.
      }
    }
  }

  @Override
  public byte[] offer(String id, long number, byte[] batch) throws StoreException {
    return Base64.getDecoder()
        .decode(callWithRetries(() -> admin.offerBatch(id, number, batch)).chunks());
  }

  @Override
  public void send(String id, byte[] pack) throws StoreException {
    runWithRetries(() -> admin.sendPack(id, pack));
  }

  @Override
  public PutReport commit(String id, long batches) throws StoreException {
    PutReport report = callWithRetries(() -> admin.commitOffer(id, batches));
    ended.countDown();
    return report;
  }

  @Override
  public void renew(String id) throws StoreException {
    runWithRetries(() -> admin.renewOffer(id));
  }

  @Override
  public void abort(String id) throws StoreException {
    ended.countDown();
    runWithRetries(() -> admin.abortOffer(id));
  }

  private void runWithRetries(VoidCall call) throws StoreException {
    callWithRetries(
        () -> {
          call.run();
          return true;
        });
  }

  /**
   * Repeats a call after transient failures, for up to two epochs. The appliance keeps a silent
   * offer for at least one epoch and at most two, so a later try would be useless.
   */
  private <T> T callWithRetries(Call<T> call) throws StoreException {
    long began = System.nanoTime();
    long lastAccepted = began;
    for (long pauseMillis = 0;
        ;
        pauseMillis = Math.min(LONGEST_PAUSE_MILLIS, 2 * pauseMillis + 50)) {
      try {
        return call.get();
      } catch (StoreException e) {
        long now = System.nanoTime();
        began = pauseMillis == 0 ? now : began;
        lastAccepted = e.getCause() instanceof ConnectException ? lastAccepted : now;
        if (!isTransient(e)
            || now - began > 2 * epoch.toNanos()
            || now - lastAccepted > MAX_REFUSED_TIME.toNanos()
            || endsWithin(pauseMillis)) {
          throw e;
        }
      }
    }
  }

  /**
   * Returns whether a retry may succeed. A failure that the appliance itself has answered has no
   * cause, so one with a cause comes from the network.
   */
  private static boolean isTransient(StoreException failure) {
    return failure.kind() == StoreException.Kind.BUSY
        || (failure.getCause() != null && !(failure.getCause() instanceof ProtocolException));
  }

  private boolean endsWithin(long millis) {
    try {
      return ended.await(millis, TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    }
  }
}
