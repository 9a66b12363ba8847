package io.tiersift.engine;

import static io.tiersift.engine.testing.StoreCalls.assertIntact;
import static io.tiersift.engine.testing.StoreCalls.put;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.World;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What a store reports while it builds a lost index anew. */
class IndexProgressTest {
  private static final byte[] CONTENT = Samples.noise(1, 100_000);

  private static List<String> reportsOfRebuild(Duration tick) throws IOException {
    World world = World.opened(1);
    put(world.store, "b/k", CONTENT);
    world.store.close();
    world.maps.destroy(World.STORE.resolve("active/index"));
    world.tick = tick;

    world.open();

    assertIntact(world.store, Map.of("b/k", CONTENT));
    return world.events(StoreEvent.Kind.PROGRESS);
  }

  @Test
  void aSlowRebuildReportsARisingShare() throws Exception {
    List<String> reports = reportsOfRebuild(Duration.ofMinutes(1));

    assertThat(reports)
        .allMatch(report -> report.matches("building the index of active: \\d+% of \\d+ chunks"));
    assertThat(reports.stream().map(report -> Integer.valueOf(report.replaceAll(".*: |%.*", ""))))
        .hasSizeGreaterThan(2)
        .isSorted()
        .doesNotHaveDuplicates()
        .endsWith(100);
  }

  @Test
  void aQuickRebuildReportsNoProgress() throws Exception {
    assertThat(reportsOfRebuild(Duration.ofMillis(1))).isEmpty();
  }
}
