package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.ContainerSequence;
import io.tiersift.engine.internal.catalog.log.ReplayTarget;
import io.tiersift.engine.internal.chunks.container.ChecksumProbe;
import io.tiersift.engine.internal.chunks.container.ListedFiles;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/**
 * Checks that a replica could be recovered from, and mends it from the local disk. The caller holds
 * the active tier's maintenance lock, and keeps deletions from the replica away.
 */
public final class ReplicaAudit {
  private static final long MISSING = -1;
  private static final int REQUESTS_IN_FLIGHT = 8;

  /**
   * What an audit found.
   *
   * @param problems what is still wrong, a sentence each
   * @param mended what was wrong, and is no longer
   */
  public record Outcome(List<String> problems, List<String> mended) {}

  private final ReplicaBucket bucket;
  private final Shipper shipper;
  private final ContainerUploads uploads;
  private final Environment env;
  private final Phases phases;
  private final List<String> problems = Collections.synchronizedList(new ArrayList<>());
  private final List<String> mended = Collections.synchronizedList(new ArrayList<>());

  ReplicaAudit(
      ReplicaBucket bucket,
      Shipper shipper,
      ContainerUploads uploads,
      Environment env,
      Phases phases) {
    this.bucket = bucket;
    this.shipper = shipper;
    this.uploads = uploads;
    this.env = env;
    this.phases = phases;
  }

  Outcome outcome() {
    return new Outcome(List.copyOf(problems), List.copyOf(mended));
  }

  /** Replays the snapshot and the log, and replaces them by a new snapshot if they are damaged. */
  void examineLog(Catalog catalog) throws IOException {
    // Also shows that the replica is still this store's.
    shipper.withLog(OwnedLog::rewriteHead);
    ReplicaHead.Log log = bucket.readHead().head().log();
    Optional<String> damage = log == null ? Optional.empty() : damageIn(log);
    if (damage.isPresent()) {
      shipper.withLog(
          open -> {
            open.markBroken();
            return true;
          });
      shipper.shipThrough(catalog.loggedMap().position());
      mended.add("replica: " + damage.get());
    }
  }

  private Optional<String> damageIn(ReplicaHead.Log log) throws IOException {
    ReplicaReplay replay = new ReplicaReplay(bucket, ReplayTarget.NONE, env);
    String damage;
    try {
      replay.follow(log, phases.aside());
      damage = replay.damage();
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      damage = e.getMessage();
    }
    // An entry after a newer snapshot need not follow from the one before it.
    ReplicaHead.Log current = bucket.readHead().head().log();
    return Optional.ofNullable(damage)
        .filter(_ -> current != null && current.snapshot().equals(log.snapshot()));
  }

  /**
   * Examines the files of containers that have been shipped. It compares the size of each, and the
   * bytes of those that {@code readsData} picks.
   */
  void examineFiles(ContainerSequence shipped, Predicate<ContainerRecord> readsData)
      throws IOException {
    ListedFiles files = new ListedFiles(shipped);
    long[] sizes = LongStream.generate(() -> MISSING).limit(files.size()).toArray();
    for (ContainerKind kind : ContainerKind.values()) {
      bucket
          .objects()
          .list(
              kind.prefix(),
              entry -> {
                int number = files.numberOf(entry.key());
                if (number != ListedFiles.NONE) {
                  sizes[number] = entry.sizeBytes();
                }
              });
    }
    BitSet seen = new BitSet();
    try (OrderedTasks examining = env.ioStage(REQUESTS_IN_FLIGHT)) {
      shipped.forEach(
          container -> {
            boolean reads = readsData.test(container);
            for (Map.Entry<ContainerId, Integer> file :
                ContainerUploads.filesOf(container).entrySet()) {
              int number = files.numberOf(file.getKey());
              if (!seen.get(number) && (reads || sizes[number] != file.getValue())) {
                seen.set(number);
                examining.run(() -> examine(file.getKey(), file.getValue(), sizes[number]));
              }
            }
            phases.advance(1);
          });
      examining.drain();
    }
  }

  private void examine(ContainerId id, int sizeBytes, long foundBytes) throws IOException {
    byte[] there = foundBytes == sizeBytes ? bucket.objects().read(id.key(), 0, sizeBytes) : null;
    byte[] here = uploads.readLocal(id, sizeBytes);

    if (there != null
        && (here != null ? Arrays.equals(here, there) : ChecksumProbe.areFramesWhole(there))) {
      return;
    }
    String problem =
        "replica: container " + id + (foundBytes == MISSING ? " is missing" : " is damaged");
    if (here != null) {
      uploads.put(id, here, foundBytes != MISSING);
      mended.add(problem);
    } else {
      problems.add(problem);
    }
  }
}
