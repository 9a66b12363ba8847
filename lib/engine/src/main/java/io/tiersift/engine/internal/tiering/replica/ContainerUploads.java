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
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.Futures;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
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

  /**
   * Sees to it that the replica has the files of some containers. Returns false if a clean has
   * replaced one of them first, so that no state which lists it can be published.
   */
  boolean ensure(Collection<ContainerRecord> containers, Predicate<ContainerId> mayBeAbsent)
      throws IOException {
    Map<ContainerId, Integer> files = new LinkedHashMap<>();
    containers.forEach(container -> files.putAll(filesOf(container)));
    Set<ContainerId> gone = new HashSet<>();
    try (OrderedTasks sending = env.ioStage(REQUESTS_IN_FLIGHT)) {
      for (Map.Entry<ContainerId, Integer> file : files.entrySet()) {
        if (mayBeAbsent.test(file.getKey())) {
          sending.submit(
              () -> ensure(file.getKey(), file.getValue()),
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
    // The store has really lost these, and holding all else back would not return them.
    for (ContainerId id : gone) {
      env.events()
          .report(
              StoreEvent.Kind.DAMAGE_FOUND,
              "container " + id + " was lost before it reached the replica; run check");
    }
    return true;
  }

  /** Returns whether the replica has a file now. If not, the local disk lacks it too. */
  private boolean ensure(ContainerId id, int sizeBytes) throws IOException {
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
    byte[] bytes = readLocal(id, sizeBytes);
    if (bytes != null) {
      put(id, bytes, present.isPresent());
    }
    return bytes != null;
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

  /**
   * Reads a file from the local disk, and prefers a copy whose checksums hold. Returns null if
   * there is no copy of the full size.
   */
  byte @Nullable [] readLocal(ContainerId id, int sizeBytes) throws IOException {
    byte[] first = readIfWhole(local, id, sizeBytes);
    if (id.kind() == ContainerKind.DATA || (first != null && ChecksumProbe.areFramesWhole(first))) {
      return first;
    }
    byte[] spare = readIfWhole(ContainerStore.sparesIn(local), id, sizeBytes);
    return spare != null && (first == null || ChecksumProbe.areFramesWhole(spare)) ? spare : first;
  }

  private static byte @Nullable [] readIfWhole(ObjectStore backend, ContainerId id, int sizeBytes)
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
