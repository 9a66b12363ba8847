package io.tiersift.operator;

import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ArchitectureTest {
  private static final JavaClasses OPERATOR =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("io.tiersift.operator");

  @Test
  void packagesDependOneWay() {
    slices().matching("io.tiersift.(**)").should().beFreeOfCycles().check(OPERATOR);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "io.tiersift.engine.Stores",
        "io.tiersift.objectstore.ObjectStore",
        "org.rocksdb.RocksDB",
        "com.github.luben.zstd.Zstd"
      })
  void nothingThatOpensAStoreOrABucketIsOnItsClassPath(String name) {
    assertThatThrownBy(() -> Class.forName(name)).isInstanceOf(ClassNotFoundException.class);
  }
}
