package io.tiersift.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Compares the Java API with {@code java-api.txt}, which lists what programs may already rely on.
 * The API may gain members, and may lose none.
 */
class JavaApiTest {
  private static final Path PROMISED = Path.of("src/test/resources/java-api.txt");

  @Test
  void everyPromisedMemberIsStillThere() throws IOException {
    List<String> present =
        new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                .importPackagesOf(Store.class)
                .stream()
                .filter(type -> type.getPackageName().equals(Store.class.getPackageName()))
                .<Class<?>>map(JavaClass::reflect)
                .filter(type -> Modifier.isPublic(type.getModifiers()))
                .flatMap(JavaApiTest::signaturesOf)
                .map(line -> line.replaceAll("io\\.tiersift\\.engine\\.|java\\.lang\\.", ""))
                .sorted()
                .toList();
    assertThat(Files.readAllLines(PROMISED)).hasSizeGreaterThan(200).isSubsetOf(present);
    assertThat(present)
        .as("types of other packages would be promised too")
        .noneMatch(line -> line.contains("io.tiersift.") || line.contains("internal."));
    if (Boolean.getBoolean("update")) {
      Files.write(PROMISED, present);
    }
  }

  /** A record's constructor is not promised, since the record may gain components. */
  private static Stream<String> signaturesOf(Class<?> type) {
    return Stream.of(
            Stream.of(type.getDeclaredFields())
                .filter(field -> Modifier.isPublic(field.getModifiers()))
                .map(Field::toGenericString),
            Stream.of(type.getDeclaredMethods())
                .filter(method -> Modifier.isPublic(method.getModifiers()))
                .filter(
                    method -> !Set.of("equals", "hashCode", "toString").contains(method.getName()))
                .map(Method::toGenericString),
            Stream.of(type.getConstructors())
                .filter(_ -> !type.isRecord())
                .map(Constructor::toGenericString))
        .flatMap(lines -> lines);
  }

  @Test
  void aProgramOfTheFirstReleaseWorks(@TempDir Path folder) {
    assertThatNoException().isThrownBy(() -> ApiProgram.main(new String[] {folder.toString()}));
  }
}
