package io.tiersift.engine.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.Offers;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.io.task.IoSupplier;
import java.util.random.RandomGenerator;

/**
 * Writers at the far end of a link that repeats calls. An offer must be refused exactly when it has
 * missed an epoch.
 */
final class Sources {
  private final World world;
  private final RandomGenerator random;
  private long epoch;
  private int expired;

  Sources(World world, RandomGenerator random) {
    this.world = world;
    this.random = random;
  }

  static boolean isExpiry(StoreException failure) {
    return failure.getMessage().contains("silent for a whole epoch");
  }

  int expired() {
    return expired;
  }

  void advanceEpoch() {
    epoch++;
    world.engine().advanceEpoch();
  }

  ObjectWriter create(String name) throws StoreException {
    return StoreCalls.offering(new Link(world.engine().offers()), name);
  }

  private final class Link implements Offers {
    private final Offers far;
    private long renewedIn = epoch;

    Link(Offers far) {
      this.far = far;
    }

    private <T> T call(IoSupplier<T> call) throws StoreException {
      boolean missedAnEpoch = epoch - renewedIn > 1;
      try {
        T answer = Failures.translating("call", call);
        assertThat(missedAnEpoch).as("an offer was used after it had missed an epoch").isFalse();
        renewedIn = epoch;
        return random.nextInt(5) == 0 ? call(call) : answer;
      } catch (StoreException e) {
        assertThat(isExpiry(e)).as(e.getMessage()).isEqualTo(missedAnEpoch);
        expired += missedAnEpoch ? 1 : 0;
        throw e;
      }
    }

    @Override
    public Terms open(String name) throws StoreException {
      return far.open(name);
    }

    @Override
    public byte[] offer(String id, long number, byte[] batch) throws StoreException {
      return call(() -> far.offer(id, number, batch));
    }

    @Override
    public void send(String id, byte[] pack) throws StoreException {
      call(
          () -> {
            far.send(id, pack);
            return true;
          });
    }

    @Override
    public PutReport commit(String id, long batches) throws StoreException {
      return call(() -> far.commit(id, batches));
    }

    @Override
    public void renew(String id) throws StoreException {
      far.renew(id);
    }

    @Override
    public void abort(String id) throws StoreException {
      far.abort(id);
    }
  }
}
