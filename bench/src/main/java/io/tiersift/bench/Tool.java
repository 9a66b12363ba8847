package io.tiersift.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** A backup program, as the command lines that drive it. Each encrypts, compresses and syncs. */
enum Tool {
  TIERSIFT,
  RESTIC,
  BORG;

  private static final String PASSWORD = "benchmark";

  List<String> version() {
    return List.of(program(), this == RESTIC ? "version" : "--version");
  }

  /**
   * Returns the command that creates the repository. Tiersift needs no such step, so its first
   * backup pays for it.
   */
  List<String> init() {
    return switch (this) {
      case TIERSIFT -> version();
      case RESTIC -> List.of(program(), "init", "--repository-version", "2");
      case BORG -> List.of(program(), "init", "--encryption", "repokey");
    };
  }

  /** Returns the command that stores standard input. */
  List<String> put(String name) {
    return switch (this) {
      case TIERSIFT -> List.of(program(), "put", "-", "bench/" + name);
      case RESTIC -> List.of(program(), "backup", "--quiet", "--stdin");
      case BORG -> List.of(program(), "create", "--compression", "zstd,3", "::" + name, "-");
    };
  }

  /** Returns the command that restores the newest backup to standard output. */
  List<String> get(String name) {
    return switch (this) {
      case TIERSIFT -> List.of(program(), "get", "bench/" + name);
      case RESTIC -> List.of(program(), "dump", "latest", "/stdin");
      case BORG -> List.of(program(), "extract", "--stdout", "::" + name);
    };
  }

  List<String> putFolder(Path folder, String name) {
    return switch (this) {
      case TIERSIFT -> List.of(program(), "put", folder.toString(), "bench/" + name);
      case RESTIC -> List.of(program(), "backup", "--quiet", folder.toString());
      case BORG ->
          List.of(program(), "create", "--compression", "zstd,3", "::" + name, folder.toString());
    };
  }

  /**
   * Returns the command that restores the newest backup of a folder. The peers put its whole path
   * below the destination.
   */
  List<String> extract(String name, Path destination) {
    return switch (this) {
      case TIERSIFT ->
          List.of(program(), "get", "bench/" + name, destination.toString(), "--extract");
      case RESTIC -> List.of(program(), "restore", "latest", "--target", destination.toString());
      case BORG -> List.of("env", "-C", destination.toString(), program(), "extract", "::" + name);
    };
  }

  /** Returns the commands that remove all backups but the newest few, and free their space. */
  List<List<String>> keepLast(int count) {
    String last = Integer.toString(count);
    return switch (this) {
      case TIERSIFT ->
          List.of(
              List.of(program(), "rm", "bench/", "--keep-last", last), List.of(program(), "clean"));
      case RESTIC -> List.of(List.of(program(), "forget", "--keep-last", last, "--prune"));
      case BORG ->
          List.of(List.of(program(), "prune", "--keep-last", last), List.of(program(), "compact"));
    };
  }

  /**
   * Returns the size of the repository in {@code home}, without Tiersift's reserve, which holds no
   * data.
   */
  static double storedMib(Path home) throws IOException {
    Path reserve = home.resolve("repository/reserve");
    return (double)
            (WorkDirectory.sizeBytes(home.resolve("repository"))
                - (Files.exists(reserve) ? Files.size(reserve) : 0))
        / Figures.MIB;
  }

  List<String> list() {
    return switch (this) {
      case TIERSIFT -> List.of(program(), "ls");
      case RESTIC -> List.of(program(), "snapshots");
      case BORG -> List.of(program(), "list");
    };
  }

  /**
   * Returns the variables that put the repository at {@code home/repository}, and any cache beside
   * it.
   */
  Map<String, String> environment(Path home) {
    String repository = home.resolve("repository").toString();
    String cache = home.resolve("cache").toString();
    return switch (this) {
      case TIERSIFT -> Map.of("TIERSIFT_STORE", repository);
      case RESTIC ->
          Map.of(
              "RESTIC_REPOSITORY",
              repository,
              "RESTIC_CACHE_DIR",
              cache,
              "RESTIC_PASSWORD",
              PASSWORD);
      case BORG ->
          Map.of("BORG_REPO", repository, "BORG_BASE_DIR", cache, "BORG_PASSPHRASE", PASSWORD);
    };
  }

  String program() {
    return this == TIERSIFT
        ? System.getProperty("tiersift.launcher")
        : name().toLowerCase(Locale.ROOT);
  }
}
