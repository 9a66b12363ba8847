package io.tiersift.e2e;

import static java.util.Objects.requireNonNull;

import com.azure.storage.blob.BlobServiceClientBuilder;
import com.azure.storage.common.StorageSharedKeyCredential;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.provider.Providers;
import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/** The servers that {@code bin/test} starts. */
enum Cloud {
  S3("s3"),
  AZURE("azure"),
  GCS("gs");

  private final String scheme;

  Cloud(String scheme) {
    this.scheme = scheme;
  }

  /** A place for one unit. */
  record Prefix(Cloud cloud, String name) {
    String url() {
      return urlThrough(cloud.endpoint().toString());
    }

    String urlThrough(String endpoint) {
      return cloud.scheme + "://tests/" + name + "?endpoint=" + endpoint;
    }

    /** The bucket, behind the store's back. */
    ObjectStore open() {
      return Providers.open(UnitUrl.parse(url()));
    }

    List<ObjectStore.Entry> list(String prefix) throws IOException {
      List<ObjectStore.Entry> entries = new ArrayList<>();
      try (ObjectStore bucket = open()) {
        bucket.list(prefix, entries::add);
      }
      return entries;
    }

    long sizeBytes() throws IOException {
      return list("").stream().mapToLong(ObjectStore.Entry::sizeBytes).sum();
    }
  }

  URI endpoint() {
    return URI.create(
        requireNonNull(
            System.getenv("TIERSIFT_TEST_" + this + "_ENDPOINT"), "run the tests with bin/test"));
  }

  Prefix newPrefix() {
    if (this == AZURE) {
      new BlobServiceClientBuilder()
          .endpoint(endpoint().toString())
          .credential(
              new StorageSharedKeyCredential("tiersift", System.getenv("AZURE_STORAGE_KEY")))
          .buildClient()
          .createBlobContainerIfNotExists("tests");
    }
    return new Prefix(this, UUID.randomUUID().toString());
  }
}
