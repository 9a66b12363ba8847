package io.tiersift.engine.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.cloud.ForwardingObjectStore;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.ObjectStoreException.Reason;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** A bucket whose calls a script can fail, before or after they take effect, or delay. */
public final class FaultyBucket extends ForwardingObjectStore {
  /** What happens to one call. */
  public enum Fault {
    NONE,
    DENIED,
    UNAVAILABLE,
    /** It takes effect, and the answer is lost. */
    UNANSWERED,
    /** It fails, and takes effect at {@link #landDelayed}. */
    DELAYED
  }

  /** Decides by the method's name and the key or prefix. */
  public interface Script {
    Fault faultFor(String call, String key);
  }

  private interface Write {
    void run() throws ObjectStoreException;
  }

  private final ObjectStore truth;
  private final Power power;
  private final List<Write> delayed = new ArrayList<>();
  private Script script = (_, _) -> Fault.NONE;
  private long writes;

  public FaultyBucket(ObjectStore truth, Power power) {
    this.truth = truth;
    this.power = power;
  }

  /** The same objects, without faults. */
  public ObjectStore truth() {
    return truth;
  }

  public void script(Script script) {
    this.script = script;
  }

  /** Returns the script that was in force. */
  public Script heal() {
    Script before = script;
    script = (_, _) -> Fault.NONE;
    return before;
  }

  /** How many writes and deletions have been applied. */
  public long writes() {
    return writes;
  }

  public void landDelayed() {
    for (Write write : delayed) {
      try {
        writes++;
        write.run();
      } catch (ObjectStoreException e) {
        assertThat(e.reason()).isEqualTo(Reason.CONFLICT);
      }
    }
    delayed.clear();
  }

  @Override
  protected ObjectStore delegate() {
    return truth;
  }

  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    write("create", key, () -> truth.create(key, content));
  }

  @Override
  public void replace(String key, byte[] content, String version) throws ObjectStoreException {
    write("replace", key, () -> truth.replace(key, content, version));
  }

  @Override
  public Deletion delete(List<String> keys) throws ObjectStoreException {
    for (String key : keys) {
      write("delete", key, () -> truth.delete(List.of(key)));
    }
    return Deletion.FREED;
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    raise(script.faultFor("read", key));
    return truth.read(key, offset, length);
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    raise(script.faultFor("readVersioned", key));
    return truth.readVersioned(key);
  }

  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    raise(script.faultFor("stat", key));
    return truth.stat(key);
  }

  @Override
  public void list(String prefix, Consumer<Entry> visitor) throws ObjectStoreException {
    raise(script.faultFor("list", prefix));
    truth.list(prefix, visitor);
  }

  @Override
  public void close() {}

  private void write(String call, String key, Write write) throws ObjectStoreException {
    power.step();
    Fault fault = script.faultFor(call, key);
    if (fault == Fault.NONE || fault == Fault.UNANSWERED) {
      writes++;
      write.run();
    } else if (fault == Fault.DELAYED) {
      delayed.add(write);
    }
    raise(fault);
  }

  private static void raise(Fault fault) throws ObjectStoreException {
    if (fault != Fault.NONE) {
      throw new ObjectStoreException(
          fault == Fault.DENIED ? Reason.DENIED : Reason.UNAVAILABLE, "scripted " + fault);
    }
  }
}
