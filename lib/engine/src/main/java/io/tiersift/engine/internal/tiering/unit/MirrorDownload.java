package io.tiersift.engine.internal.tiering.unit;

import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.format.Checksums;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.FormatException;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.TableLocation;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.io.task.OrderedTasks;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Fills a unit's mirror from its bucket: the metadata containers, then the tree containers. */
final class MirrorDownload {
  private static final int REQUESTS_IN_FLIGHT = 8;

  private final ContainerStore store;
  private final ObjectStore mirror;
  private final DiskReserve reserve;
  private final Environment env;
  private final Phases phases;

  MirrorDownload(ContainerStore store, DiskReserve reserve, Environment env, Phases phases) {
    this.store = store;
    this.reserve = reserve;
    this.env = env;
    this.phases = phases;
    mirror = store.secondBackend();
  }

  /**
   * Downloads the tables and trees of some containers. It returns a sentence for each file that is
   * missing or damaged, and does not throw, so that the other objects can still be recovered. It
   * does not fetch what the mirror has whole, so a second call goes on from the first, even after a
   * restart.
   */
  List<String> run(Collection<ContainerRecord> containers) throws IOException {
    Map<ContainerId, List<ContainerRecord>> byHolder = new LinkedHashMap<>();
    containers.forEach(
        c -> byHolder.computeIfAbsent(c.table().container(), _ -> new ArrayList<>()).add(c));
    List<ContainerRecord> trees =
        containers.stream().filter(c -> c.id().kind() == ContainerKind.TREE).toList();

    List<String> problems = new ArrayList<>();
    try (OrderedTasks downloading = env.ioStage(REQUESTS_IN_FLIGHT)) {
      for (List<ContainerRecord> described : byHolder.values()) {
        TableLocation holder = described.getFirst().table();
        fetch(
            holder.container(),
            holder.containerBytes(),
            () -> verifyTables(described),
            downloading,
            problems);
      }
      downloading.drain();
      for (ContainerRecord tree : trees) {
        fetch(tree.id(), tree.sizeBytes(), () -> verifyTree(tree), downloading, problems);
      }
      downloading.drain();
    }
    return problems;
  }

  private void fetch(
      ContainerId id,
      int sizeBytes,
      IoRunnable verify,
      OrderedTasks downloading,
      List<String> problems)
      throws IOException {
    phases.advance(1);
    downloading.submit(
        () ->
            damageIn(verify).isEmpty()
                ? Optional.<String>empty()
                : damageIn(
                    () -> {
                      download(id, sizeBytes);
                      verify.run();
                    }),
        problem -> problem.ifPresent(problems::add));
  }

  /** Stores the bucket's copy even if it is damaged, since its other regions may be whole. */
  private void download(ContainerId id, int sizeBytes) throws IOException {
    reserve.admitData(sizeBytes);
    byte[] bytes = store.home().read(id.key(), 0, sizeBytes);
    mirror.delete(List.of(id.key()));
    mirror.create(id.key(), bytes);
  }

  private static Optional<String> damageIn(IoRunnable work) throws IOException {
    try {
      work.run();
      return Optional.empty();
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return Optional.of(String.valueOf(e.getMessage()));
    }
  }

  private void verifyTables(List<ContainerRecord> described) throws IOException {
    for (ContainerRecord container : described) {
      var _ = store.readTable(mirror, container.id(), container.table());
    }
  }

  private void verifyTree(ContainerRecord tree) throws IOException {
    byte[] bytes = ContainerStore.read(mirror, tree.id(), 0, tree.sizeBytes());
    if (Checksums.crc32c(bytes) != store.readTable(mirror, tree.id(), tree.table()).crc32c()) {
      throw FormatException.corrupt(
          "container " + tree.id(), "its checksum is not what its table says");
    }
  }
}
