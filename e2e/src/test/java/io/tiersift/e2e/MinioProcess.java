package io.tiersift.e2e;

import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import software.amazon.awssdk.services.s3.S3Client;

/** A running MinIO, whose root has the credentials of the other test servers. */
record MinioProcess(Process process, URI url) implements AutoCloseable {
  static MinioProcess start(Path directory) throws IOException {
    String address;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.ofLiteral("127.0.0.1"))) {
      address = "127.0.0.1:" + free.getLocalPort();
    }
    ProcessBuilder server =
        new ProcessBuilder(
                "minio", "server", "--address", address, directory.resolve("minio").toString())
            .redirectErrorStream(true)
            .redirectOutput(directory.resolve("minio.log").toFile());
    Map<String, String> variables = server.environment();
    variables.put("HOME", directory.toString());
    variables.put("MINIO_UPDATE", "off");
    variables.put("MINIO_BROWSER", "off");
    variables.put("MINIO_ROOT_USER", System.getenv("AWS_ACCESS_KEY_ID"));
    variables.put("MINIO_ROOT_PASSWORD", System.getenv("AWS_SECRET_ACCESS_KEY"));
    MinioProcess minio = new MinioProcess(server.start(), URI.create("http://" + address));
    try (S3Client s3 = minio.s3()) {
      await()
          .atMost(Duration.ofMinutes(1))
          .ignoreExceptions()
          .until(() -> s3.listBuckets() != null);
    } catch (RuntimeException e) {
      minio.close();
      throw e;
    }
    return minio;
  }

  S3Client s3() {
    return S3Client.builder().endpointOverride(url).forcePathStyle(true).build();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
