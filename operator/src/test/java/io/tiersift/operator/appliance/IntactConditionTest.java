package io.tiersift.operator.appliance;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.admin.Api;
import io.tiersift.api.engine.Health;
import io.tiersift.operator.kube.Problem;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class IntactConditionTest {
  private static String reasonOf(
      boolean complete, int catalogProblems, int containers, int objects, int settings) {
    Health health =
        new Health(
            complete,
            Collections.nCopies(catalogProblems, "of the catalog"),
            Map.of("active", new Health.Damage(containers, objects)),
            Collections.nCopies(containers, "of a container"),
            Collections.nCopies(objects, "b/secret-name"),
            null);
    try {
      IntactCondition.require(
          new Api.Integrity(health, Collections.nCopies(settings, "of a setting")));
      return "Intact";
    } catch (Problem problem) {
      assertThat(problem.message()).doesNotContain("secret-name");
      return problem.reason();
    }
  }

  @Test
  void theGravestProblemIsShown() {
    assertThat(
            List.of(
                reasonOf(false, 1, 1, 1, 1),
                reasonOf(true, 1, 1, 1, 1),
                reasonOf(true, 1, 1, 0, 1),
                reasonOf(true, 0, 1, 0, 1),
                reasonOf(true, 0, 0, 0, 1),
                reasonOf(true, 0, 0, 0, 0)))
        .containsExactly(
            "CatalogIncomplete",
            "ObjectsDamaged",
            "CatalogAtRisk",
            "ContainersDamaged",
            "SettingUnreadable",
            "Intact");
  }
}
