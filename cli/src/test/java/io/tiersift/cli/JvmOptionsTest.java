package io.tiersift.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Holds that the methods named in the JVM's options exist. The JVM ignores a name that matches
 * nothing, so a renamed method would only make the programs slower.
 */
class JvmOptionsTest {
  private static final Path ROOT = Path.of("..");

  /** As in {@code -XX:CompileCommand=inline,java.lang.String::length}. */
  private static final Pattern COMMAND = Pattern.compile("CompileCommand=\\w+,([^,\\s\"'<]+)");

  /** Each string in a file of compiler directives, but for the one that matches all methods. */
  private static final Pattern DIRECTIVE =
      Pattern.compile("\"(?!\\*\\.\\*\")([^\"\\s]+\\.[^\"\\s]+)\"");

  static List<String> compileCommands() throws IOException {
    return namesIn("", COMMAND);
  }

  static List<String> compilerDirectives() throws IOException {
    return namesIn(".jit", DIRECTIVE);
  }

  private static List<String> namesIn(String suffix, Pattern pattern) throws IOException {
    List<String> names = new ArrayList<>();
    for (String folder : List.of("bin", "images")) {
      try (Stream<Path> paths = Files.walk(ROOT.resolve(folder))) {
        for (Path file : paths.filter(path -> isSource(path, suffix)).sorted().toList()) {
          pattern
              .matcher(Files.readString(file, ISO_8859_1))
              .results()
              .forEach(name -> names.add(name.group(1)));
        }
      }
    }
    return names;
  }

  private static boolean isSource(Path path, String suffix) {
    return Files.isRegularFile(path)
        && path.toString().endsWith(suffix)
        && !path.startsWith(ROOT.resolve("images/target"));
  }

  // JUnit fails a test whose source is empty, so neither pattern can stop matching unnoticed.
  @ParameterizedTest
  @MethodSource("compileCommands")
  void everyMethodOfACompileCommandExists(String name) throws Exception {
    assertExists(name);
  }

  @ParameterizedTest
  @MethodSource("compilerDirectives")
  void everyMethodOfACompilerDirectiveExists(String name) throws Exception {
    assertExists(name);
  }

  /** The JVM matches the class that declares a method, so an inherited one does not count. */
  private static void assertExists(String name) throws ClassNotFoundException {
    String dotted = name.replace("::", ".").replace('/', '.');
    int lastDot = dotted.lastIndexOf('.');
    Class<?> type =
        Class.forName(dotted.substring(0, lastDot), false, JvmOptionsTest.class.getClassLoader());
    assertThat(type.getDeclaredMethods())
        .as(name)
        .extracting(Method::getName)
        .contains(dotted.substring(lastDot + 1));
  }
}
