package io.tiersift.engine;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  /** Each may use only those before it. */
  private static final List<String> LAYERS =
      List.of(
          "task",
          "kv",
          "env",
          "log",
          "catalog",
          "container",
          "index",
          "domain",
          "hash",
          "ingest",
          "offer",
          "read",
          "journal",
          "tier",
          "mark",
          "count",
          "layout",
          "move",
          "policy",
          "copy",
          "clean",
          "check",
          "unit",
          "store");

  private static final JavaClasses ENGINE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.tiersift.engine");

  private static String[] packages(List<String> layers) {
    return layers.stream()
        .map(layer -> "io.tiersift.engine.internal." + layer)
        .toArray(String[]::new);
  }

  @Test
  void packagesDependOneWay() {
    classes()
        .that()
        .resideInAPackage("..internal..")
        .should()
        .resideInAnyPackage(packages(LAYERS))
        .check(ENGINE);
    for (int i = 1; i < LAYERS.size(); i++) {
      noClasses()
          .that()
          .resideInAnyPackage(packages(LAYERS.subList(0, i)))
          .should()
          .dependOnClassesThat()
          .resideInAnyPackage(packages(LAYERS.subList(i, i + 1)))
          .check(ENGINE);
    }
  }

  @Test
  void thePublicApiShowsNothingInternal() {
    noClasses()
        .that()
        .resideInAPackage("io.tiersift.engine")
        .and()
        .doNotBelongToAnyOf(Stores.class)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "io.tiersift.engine.internal..", "io.tiersift.cloud..", "io.tiersift.format..")
        .check(ENGINE);
  }

  @Test
  void theEngineKnowsNoHttpAndNoSdk() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "java.net..",
            "io.quarkus..",
            "jakarta..",
            "software.amazon..",
            "com.azure..",
            "com.google.cloud..")
        .check(ENGINE);
  }

  @Test
  void whatASimulationReplacesStaysBehindTheEnvironment() {
    noClasses()
        .that()
        .resideOutsideOfPackages("..kv", "..env")
        .should()
        .dependOnClassesThat()
        .haveNameMatching(
            "org\\.rocksdb\\..*|.*\\.(Files|FileChannel|RealDisk|SecureRandom|Executors)")
        .check(ENGINE);
  }
}
