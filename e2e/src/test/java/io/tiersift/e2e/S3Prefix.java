package io.tiersift.e2e;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.UUID;

/** A new prefix on the S3 server that {@code bin/test} starts. */
record S3Prefix(String name) {
  S3Prefix() {
    this(UUID.randomUUID().toString());
  }

  static URI endpoint() {
    return URI.create(
        requireNonNull(System.getenv("TIERSIFT_TEST_S3_ENDPOINT"), "run the tests with bin/test"));
  }

  String url() {
    return urlThrough(endpoint().toString());
  }

  String urlThrough(String endpoint) {
    return "s3://tests/" + name + "?endpoint=" + endpoint;
  }

  /** By the server's own files. */
  long sizeBytes() throws IOException {
    return Cli.filesUnder(Path.of(System.getenv("TIERSIFT_TEST_S3_DIRECTORY"), "tests", name))
        .stream()
        .mapToLong(file -> file.toFile().length())
        .sum();
  }
}
