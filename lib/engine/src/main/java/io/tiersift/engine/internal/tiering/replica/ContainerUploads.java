package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerList;
import io.tiersift.engine.internal.chunks.container.ChecksumProbe;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerId;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.Futures;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Copies the active tier's files to the replica. A new file is sent as soon as it is written, so
 * that most have arrived by the time that a transaction lists them. Safe for many threads.
 */
final class ContainerUploads {
  private static final int EARLY_UPLOADS = 4;
  private static final int REQUESTS_IN_FLIGHT = 8;
  private static final int MAX_REMEMBERED = 512;

  private final ReplicaBucket bucket;
  private final ObjectStore local;
  private final ContainerList listed;
  private final Environment env;
  private final Semaphore earlySlots = new Semaphore(EARLY_UPLOADS, true);
  // Whether each early upload has arrived, oldest first.
  private final SequencedMap<ContainerId, CompletableFuture<Boolean>> early = new LinkedHashMap<>();
  private volatile boolean closed;

  /** Makes the uploads from {@code local}, the active tier's directory. */
  ContainerUploads(ReplicaBucket bucket, ObjectStore local, Catalog catalog, Environment env) {
    this.bucket = bucket;
    this.local = local;
    this.env = env;
    listed = new ContainerList(catalog, Store.ACTIVE_TIER);
  }

  /** Returns the two files that a container needs, each with its size. */
  static Map<ContainerId, Integer> filesOf(ContainerRecord container) {
    Map<ContainerId, Integer> files = new LinkedHashMap<>();
    files.put(container.id(), container.sizeBytes());
    files.put(container.table().container(), container.table().containerBytes());
    return files;
  }

  /** Starts to send a new file in the background, unless too many are waiting. */
  void startEarly(ContainerId id, int sizeBytes) {
    synchronized (early) {
      if (early.size() >= MAX_REMEMBERED && early.firstEntry().getValue().isDone()) {
        var _ = early.pollFirstEntry();
      }
      if (early.size() < MAX_REMEMBERED) {
        early.put(id, Futures.start(env.io(), () -> sendEarly(id, sizeBytes)));
      }
    }
  }

  private boolean sendEarly(ContainerId id, int sizeBytes) {
    // Someone may be waiting for a small file, so it does not queue behind the large ones.
    int slots = sizeBytes > env.settings().containerBytes() / 16 ? 1 : 0;
    if (slots > 0) {
      earlySlots.acquireUninterruptibly();
    }
    try {
      byte[] bytes = closed ? null : readLocal(id, sizeBytes);
      if (bytes != null) {
        bucket.paced().create(id.key(), bytes);
      }
      return bytes != null;
    } catch (IOException e) {
      // Whoever needs the file sends it again, and reports that failure.
      return false;
    } finally {
      earlySlots.release(slots);
    }
  }

  /** Forgets that files have arrived, because they are about to be deleted from the replica. */
  void forget(Collection<ContainerId> ids) {
    synchronized (early) {
      ids.forEach(early::remove);
    }
  }

  /** What becomes of a listed file that the local disk has lost, or has damaged. */
  enum OnLoss {
    /** It is an error. A state without the file would let older copies of its chunks be deleted. */
    FAIL,
    /** What is left of it is sent, since the replica has no state that could be better. */
    SEND_WHAT_IS_LEFT
  }

  /**
   * Sees to it that the replica has the files of some containers. Returns false if a clean has
   * replaced one of them first, so that no state which lists it can be published.
   */
  boolean ensure(
      Collection<ContainerRecord> containers, Predicate<ContainerId> mayBeAbsent, OnLoss onLoss)
      throws IOException {
    Map<ContainerId, Integer> files = new LinkedHashMap<>();
    containers.forEach(container -> files.putAll(filesOf(container)));
    Set<ContainerId> gone = new HashSet<>();
    try (OrderedTasks sending = env.ioStage(REQUESTS_IN_FLIGHT)) {
      for (Map.Entry<ContainerId, Integer> file : files.entrySet()) {
        if (mayBeAbsent.test(file.getKey())) {
          sending.submit(
              () -> ensure(file.getKey(), file.getValue(), onLoss),
              hasArrived -> gone.addAll(hasArrived ? Set.of() : Set.of(file.getKey())));
        }
      }
      sending.drain();
    }
    for (ContainerRecord container : containers) {
      if (!Collections.disjoint(gone, filesOf(container).keySet())
          && !container.equals(listed.find(container.number()))) {
        return false;
      }
    }
    for (ContainerId id : gone) {
      String loss =
          "container "
              + id
              + " was lost or damaged on the local disk before it reached the replica; put it back, or run check --read-data --repair";
      if (onLoss == OnLoss.FAIL) {
        throw new IOException(loss);
      }
      env.events().report(StoreEvent.Kind.DAMAGE_FOUND, loss);
    }
    return true;
  }

  /**
   * Returns whether the replica has a file now. If not, the local disk has no whole copy either.
   */
  private boolean ensure(ContainerId id, int sizeBytes, OnLoss onLoss) throws IOException {
    CompletableFuture<Boolean> started;
    synchronized (early) {
      started = early.remove(id);
    }
    if (started != null && Futures.await(started)) {
      return true;
    }
    Optional<ObjectStore.Stat> present = bucket.objects().stat(id.key());
    if (present.isPresent() && present.get().sizeBytes() == sizeBytes) {
      return true;
    }
    byte[] whole = readLocal(id, sizeBytes);
    byte[] bytes =
        whole == null && onLoss == OnLoss.SEND_WHAT_IS_LEFT
            ? readIfPresent(local, id, sizeBytes)
            : whole;
    if (bytes != null) {
      put(id, bytes, present.isPresent());
    }
    return whole != null;
  }

  /**
   * Uploads a file. A damaged one is replaced in one step, since a delete that landed late would
   * take the new copy too.
   */
  void put(ContainerId id, byte[] bytes, boolean isTaken) throws IOException {
    Optional<ObjectStore.Versioned> damaged =
        isTaken ? bucket.objects().readVersioned(id.key()) : Optional.empty();
    if (damaged.isPresent()) {
      bucket.paced().replace(id.key(), bytes, damaged.get().version());
    } else {
      bucket.paced().create(id.key(), bytes);
    }
  }

  /** Reads a local copy of a file whose checksums hold. Returns null if there is none. */
  byte @Nullable [] readLocal(ContainerId id, int sizeBytes) throws IOException {
    for (ObjectStore backend : List.of(local, ContainerStore.sparesIn(local))) {
      byte[] bytes = readIfPresent(backend, id, sizeBytes);
      if (bytes != null && ChecksumProbe.areFramesWhole(bytes)) {
        return bytes;
      }
    }
    return null;
  }

  private static byte @Nullable [] readIfPresent(ObjectStore backend, ContainerId id, int sizeBytes)
      throws IOException {
    try {
      return ContainerStore.read(backend, id, 0, sizeBytes);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return null;
    }
  }

  /** Has the early uploads that have not begun give up. */
  void close() {
    closed = true;
  }
}
