package io.tiersift.operator.kube;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.crds.CloudUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class NamesTest {

  private static String derived(String name, String suffix) {
    CloudUnit unit = new CloudUnit();
    unit.getMetadata().setName(name);
    return Names.of(unit, suffix);
  }

  @Test
  void everyResourceNameGivesItsOwnValidServiceName() {
    SplittableRandom random = new SplittableRandom(1);
    Map<String, String> sources = new HashMap<>();
    for (int i = 0; i < 20_000; i++) {
      StringBuilder name =
          new StringBuilder("a1".substring(i % 2, i % 2 + 1))
              .repeat("a", random.nextBoolean() ? random.nextInt(240) : 0);
      random
          .ints(random.nextInt(5), 0, 4)
          .forEach(part -> name.append(List.of("a", "0", "-a", ".a").get(part)));
      String derived = derived(name.toString(), "-workers");

      assertThat(derived).matches("[a-z][a-z0-9-]{0,43}-workers");
      assertThat(sources.computeIfAbsent(derived, _ -> name.toString())).isEqualTo(name.toString());
    }
  }

  /**
   * Pins the derived names. A release that derived others would lose sight of the volumes and keys
   * of earlier ones.
   */
  @Test
  void namesNeverChange() {
    assertThat(derived("vault", "-store")).isEqualTo("vault-store");
    assertThat(derived("1.vault", "-key")).isEqualTo("x1-vault-12f9a32c-key");
  }
}
