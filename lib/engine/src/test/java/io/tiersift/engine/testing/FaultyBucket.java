package io.tiersift.engine.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.format.Crc64;
import io.tiersift.format.Extent;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.objectstore.ForwardingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.ObjectStoreException.Reason;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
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

  /** What the provider can say of an object's bytes. */
  public enum Checksum {
    CRC32C,
    CRC64,
    NONE
  }

  /** How the provider answers a request to copy. */
  public enum Joining {
    WORKS,
    DECLINES,
    FLIPS_A_BIT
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
  private IoRunnable beforeEachRequest = () -> {};
  private long writes;
  private long dataBytesRead;
  private Checksum checksum = Checksum.CRC32C;
  private Joining joining = Joining.WORKS;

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

  /** Has something happen while each request is on its way, which is how a process is paused. */
  public void beforeEachRequest(IoRunnable action) {
    beforeEachRequest = action;
  }

  private Fault faultFor(String call, String key) {
    try {
      beforeEachRequest.run();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return script.faultFor(call, key);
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

  public long dataBytesRead() {
    return dataBytesRead;
  }

  public void vouchBy(Checksum checksum) {
    this.checksum = checksum;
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
    raise(faultFor("read", key));
    dataBytesRead += key.startsWith("data/") ? length : 0;
    return truth.read(key, offset, length);
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    raise(faultFor("readVersioned", key));
    return truth.readVersioned(key);
  }

  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    raise(faultFor("stat", key));
    return truth
        .stat(key)
        .map(
            stat ->
                checksum == Checksum.CRC32C
                    ? stat
                    : new Stat(stat.sizeBytes(), OptionalInt.empty()));
  }

  @Override
  public OptionalLong crc64(String key) throws ObjectStoreException {
    raise(faultFor("crc64", key));
    int size = (int) truth.stat(key).orElseThrow().sizeBytes();
    return checksum == Checksum.CRC64
        ? OptionalLong.of(Crc64.of(truth.read(key, 0, size), 0, size))
        : OptionalLong.empty();
  }

  public void join(Joining joining) {
    this.joining = joining;
  }

  @Override
  public boolean join(String key, List<Extent> runs) throws ObjectStoreException {
    if (joining == Joining.DECLINES) {
      return false;
    }
    List<byte[]> parts = new ArrayList<>();
    for (Extent run : runs) {
      parts.add(truth.read(run.container().key(), run.offset(), run.length()));
    }
    parts.getLast()[40] ^= (byte) (joining == Joining.FLIPS_A_BIT ? 1 : 0);
    write("join", key, () -> truth.create(key, Samples.join(parts)));
    return true;
  }

  @Override
  public void list(String prefix, Consumer<Entry> visitor) throws ObjectStoreException {
    raise(faultFor("list", prefix));
    truth.list(prefix, visitor);
  }

  @Override
  public void close() {}

  private void write(String call, String key, Write write) throws ObjectStoreException {
    power.step();
    Fault fault = faultFor(call, key);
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
