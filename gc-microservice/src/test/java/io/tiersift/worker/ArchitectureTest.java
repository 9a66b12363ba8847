package io.tiersift.worker;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.tiersift.format.MasterKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.SealingKey;
import org.junit.jupiter.api.Test;

/** The worker's behaviour is tested on the built program, in the e2e module. */
class ArchitectureTest {
  @Test
  void theWorkerHandlesNoMasterOrDomainKey() {
    noClasses()
        .should()
        .dependOnClassesThat()
        .belongToAnyOf(MasterKey.class, SealingKey.class, RegionSealer.class)
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("io.tiersift.worker"));
  }

  @Test
  void theEngineIsNotOnItsClassPath() {
    assertThatThrownBy(() -> Class.forName("io.tiersift.engine.Stores"))
        .isInstanceOf(ClassNotFoundException.class);
  }
}
