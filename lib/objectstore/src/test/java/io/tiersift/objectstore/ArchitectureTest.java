package io.tiersift.objectstore;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final JavaClasses OBJECT_STORES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.tiersift.objectstore");

  @Test
  void packagesDependOneWay() {
    slices().matching("io.tiersift.(**)").should().beFreeOfCycles().check(OBJECT_STORES);
  }

  @ParameterizedTest
  @CsvSource({"s3, software.amazon..", "azure, com.azure..", "gcs, com.google.cloud.."})
  void anSdkStaysInsideItsProvider(String provider, String sdk) {
    noClasses()
        .that()
        .resideOutsideOfPackage("..objectstore." + provider)
        .should()
        .dependOnClassesThat()
        .resideInAPackage(sdk)
        .check(OBJECT_STORES);
  }

  @Test
  void nothingHereHandlesAMasterOrDomainKey() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(MasterKey.class, SealingKey.class, RegionSealer.class)
        .check(OBJECT_STORES);
  }

  /**
   * On JDK 25.0.3, virtual threads in {@code Object.wait} were seen to hold every carrier for good.
   */
  @Test
  void nothingWaitsOnAMonitor() {
    noClasses()
        .should()
        .callMethodWhere(DescribedPredicate.describe("wait", call -> call.getName().equals("wait")))
        .check(OBJECT_STORES);
  }
}
