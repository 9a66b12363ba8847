package io.tiersift.recipe;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import io.tiersift.objectstore.ObjectStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArchitectureTest {
  private static final JavaClasses RECIPES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.tiersift.recipe");

  @Test
  void nothingHereHandlesAMasterOrDomainKey() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(MasterKey.class, SealingKey.class, RegionSealer.class)
        .check(RECIPES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"replace", "delete", "list", "readVersioned", "join", "abandonJoins"})
  void aRecipeCannotReplaceListOrDelete(String call) {
    noClasses()
        .should()
        .callMethodWhere(
            DescribedPredicate.describe(
                call,
                access ->
                    access.getName().equals(call)
                        && access.getTargetOwner().isAssignableTo(ObjectStore.class)))
        .check(RECIPES);
  }

  /**
   * On JDK 25.0.3, virtual threads in {@code Object.wait} were seen to hold every carrier for good.
   */
  @Test
  void nothingWaitsOnAMonitor() {
    noClasses()
        .should()
        .callMethodWhere(DescribedPredicate.describe("wait", call -> call.getName().equals("wait")))
        .check(RECIPES);
  }
}
