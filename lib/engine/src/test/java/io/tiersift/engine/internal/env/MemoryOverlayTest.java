package io.tiersift.engine.internal.env;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.testing.World;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class MemoryOverlayTest {
  @Test
  void itShowsWhatAMapWithTheSameWritesWould() throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < 200; round++) {
      World world = new World(round, World.TINY);
      KeyValueStore model = world.maps.open(Path.of("/model"), KeyValueStore.Role.INDEX, true);
      KeyValueStore base = world.maps.open(Path.of("/base"), KeyValueStore.Role.INDEX, true);
      writeToBoth(model, base, random);
      world.disk.leaveFree(0);
      KeyValueStore overlay =
          MemoryOverlay.openEvenIfFull(
              world.maps, Path.of("/base"), KeyValueStore.Role.INDEX, true);
      assertThat(overlay).isInstanceOf(MemoryOverlay.class);
      writeToBoth(model, overlay, random);

      byte[] from = key(random);
      byte[] prefix = Arrays.copyOf(key(random), random.nextInt(2));
      assertThat(scan(overlay, prefix, from)).isEqualTo(scan(model, prefix, from));
      assertThat(overlay.get(from)).isEqualTo(model.get(from));
    }
  }

  private static byte[] key(SplittableRandom random) {
    return new byte[] {(byte) (100 * random.nextInt(3)), (byte) random.nextInt(4)};
  }

  private static void writeToBoth(KeyValueStore one, KeyValueStore other, SplittableRandom random)
      throws IOException {
    Changes changes = new Changes();
    for (int i = random.nextInt(12); i > 0; i--) {
      changes.add(new Changes.Change(key(random), random.nextInt(3) == 0 ? null : key(random)));
    }
    one.write(changes);
    other.write(changes);
  }

  private static List<String> scan(KeyValueStore map, byte[] prefix, byte[] from)
      throws IOException {
    List<String> entries = new ArrayList<>();
    try (KeyValueStore.Cursor cursor = map.cursor()) {
      cursor.seek(prefix, from);
      while (cursor.next()) {
        entries.add(Arrays.toString(cursor.key()) + Arrays.toString(cursor.value()));
      }
    }
    return entries;
  }
}
