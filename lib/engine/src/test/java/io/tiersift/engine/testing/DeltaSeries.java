package io.tiersift.engine.testing;

import io.tiersift.api.engine.StoreFacade;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.format.ContainerKind;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Daily backups of a table in which each day changes scattered bytes, in a new world. */
public record DeltaSeries(World world, Map<String, byte[]> kept) {
  public static final int BYTES = 240_000;

  /**
   * Chunks of 1 KiB, since the entry of a delta of one of {@link World#TINY} outweighs its gain.
   */
  public static Settings settings(long cleanMemoryBytes, boolean makesDeltas) {
    return new Settings(
        1 << 10,
        8 << 10,
        128 << 10,
        128 << 10,
        256,
        256 << 10,
        1 << 20,
        1 << 20,
        256 << 10,
        cleanMemoryBytes,
        512 << 10,
        16,
        1,
        makesDeltas);
  }

  public static byte[] backup(int day) {
    return day == 0 ? Samples.noise(1, BYTES) : Samples.edited(backup(day - 1), day, 1000);
  }

  public static DeltaSeries ofDays(int days) throws IOException {
    return ofDays(days, settings(1 << 20, true));
  }

  public static DeltaSeries ofDays(int days, Settings settings) throws IOException {
    DeltaSeries series = new DeltaSeries(new World(1, settings), new TreeMap<>());
    series.world.open();
    for (int day = 0; day < days; day++) {
      var _ = series.put(day);
    }
    return series;
  }

  public StoreFacade store() {
    return world.store;
  }

  public PutReport put(int day) throws IOException {
    kept.put("b/" + day, backup(day));
    return StoreCalls.put(store(), "b/" + day, backup(day));
  }

  public void remove(int... days) throws IOException {
    List<String> names = Arrays.stream(days).mapToObj(day -> "b/" + day).toList();
    store().remove(names);
    names.forEach(kept::remove);
  }

  /** Moves all backups to the unit, oldest first, and empties the active tier. */
  public void moveAll() throws IOException {
    for (String name : kept.keySet()) {
      StoreCalls.move(store(), World.UNIT, name);
    }
    StoreCalls.cleanAll(store(), World.ACTIVE);
  }

  public long dataBytes(String tier) throws IOException {
    return world.containerBytes(tier, ContainerKind.DATA);
  }

  public void assertIntact() throws IOException {
    new Series(world, store(), kept).assertIntact();
  }
}
