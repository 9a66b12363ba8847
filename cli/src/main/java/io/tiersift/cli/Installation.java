package io.tiersift.cli;

import java.io.IOException;
import java.nio.file.Path;

/** Locates the worker's jar and the Java executable. */
final class Installation {
  private static final String WORKER_JAR_PROPERTY = "tiersift.worker.jar";

  private Installation() {}

  static Path workerJar() throws IOException {
    String path = System.getProperty(WORKER_JAR_PROPERTY);
    if (path == null) {
      throw new IOException("the worker's jar is not known; start this program with bin/tiersift");
    }
    return Path.of(path);
  }

  static Path java() {
    return Path.of(System.getProperty("java.home"), "bin", "java");
  }
}
