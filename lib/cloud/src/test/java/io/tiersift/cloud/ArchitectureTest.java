package io.tiersift.cloud;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  private static final JavaClasses CLOUD =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.tiersift.cloud");

  @Test
  void packagesDependOneWay() {
    slices().matching("io.tiersift.(**)").should().beFreeOfCycles().check(CLOUD);
  }

  @Test
  void anSdkStaysInsideItsProvider() {
    noClasses()
        .that()
        .resideOutsideOfPackage("..cloud.s3")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("software.amazon..")
        .check(CLOUD);
  }

  @Test
  void nothingHereHandlesAKey() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(SealingKey.class, RegionSealer.class)
        .check(CLOUD);
  }
}
