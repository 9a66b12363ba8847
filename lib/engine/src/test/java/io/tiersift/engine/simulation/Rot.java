package io.tiersift.engine.simulation;

import io.tiersift.engine.testing.HostileDisk;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Silent faults in the store's files, one at a time: a flipped byte, a lost file, a database that
 * is corrupt or has lost its last writes. None of those in metadata may lose anything.
 */
final class Rot {
  private final World world;
  private final RandomGenerator random;
  private final List<String> trace;
  private boolean isOutstanding;
  private boolean hasHitCounts;
  private int faults;

  Rot(World world, RandomGenerator random, List<String> trace) {
    this.world = world;
    this.random = random;
    this.trace = trace;
  }

  int faults() {
    return faults;
  }

  /** Whether a fault would now be the only one. */
  boolean mayStrike() throws IOException {
    return !isOutstanding && world.engine().integrity().health().catalogProblems().isEmpty();
  }

  /** A check has read everything, and found nothing that it could not mend. */
  void noteMended() {
    isOutstanding = false;
  }

  /**
   * Damages one file or database of the store's metadata. Some faults show only in a store that is
   * not running.
   */
  void strikeMetadata(boolean isRunning) throws IOException {
    isOutstanding = true;
    if (random.nextInt(3) > 0) {
      // Few of the files are the log's, so each kind gets the same chance.
      String kind =
          pick(
              List.of(
                  ".*/log/.*",
                  ".*/(tree|meta)/.*",
                  ".*/(tree|meta)/.*",
                  ".*/(store|store.spare|committed-.*)"));
      strike(
          world.disk,
          world.disk.filesUnder(world.directory).stream()
              .filter(file -> file.toString().matches(kind))
              .toList());
      return;
    }
    Path map =
        random.nextBoolean()
            ? world.directory.resolve("catalog")
            : pick(world.maps.under(world.directory));
    int how = random.nextInt(isRunning ? 1 : 3);
    trace.add("ROT " + how + " in " + map);
    faults++;
    hasHitCounts |= map.endsWith("counts");
    switch (how) {
      case 0 -> world.maps.corrupt(map, random);
      case 1 -> world.maps.loseLastWrites(map, random.nextInt(1, 9));
      default -> world.maps.destroy(map);
    }
  }

  /** Damages one container in a tier's home. */
  void strikeContainer(String tier, ContainerKind kind) throws IOException {
    strike(world.homeOf(tier), world.files(tier, kind));
  }

  private void strike(HostileDisk disk, List<Path> files) throws IOException {
    if (!files.isEmpty()) {
      Path file = pick(files);
      faults++;
      if (disk.size(file) == 0 || random.nextInt(3) == 0) {
        trace.add("ROT loses " + file);
        disk.loseFile(file);
      } else {
        trace.add("ROT flips a byte of " + file);
        disk.flipByte(file, random.nextInt((int) disk.size(file)));
      }
    }
  }

  /** Counts have no second copy. They are built anew, with a warning. */
  boolean explainsLostCounts() {
    return hasHitCounts;
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
