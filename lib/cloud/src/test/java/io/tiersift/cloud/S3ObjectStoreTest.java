package io.tiersift.cloud;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.tiersift.cloud.provider.Providers;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class S3ObjectStoreTest extends ObjectStoreContract {
  private static ObjectStore open(String bucket, String endpoint) {
    assertThat(endpoint).as("the S3 server's address, which bin/test sets").isNotNull();
    return Providers.open(
        UnitUrl.parse("s3://" + bucket + "/" + UUID.randomUUID() + "?endpoint=" + endpoint));
  }

  @Override
  ObjectStore openEmpty() {
    return open("tests", System.getenv("TIERSIFT_TEST_S3_ENDPOINT"));
  }

  @Override
  ObjectStore openWithMissingBucket() {
    return open("no-such-bucket", System.getenv("TIERSIFT_TEST_S3_ENDPOINT"));
  }

  @Test
  void aDownloadThatIsCutOffIsRetriedAndNeverTakenForDamage() throws Exception {
    AtomicInteger requests = new AtomicInteger();
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          exchange.getResponseHeaders().add("Content-Range", "bytes 0-9/10");
          exchange.sendResponseHeaders(206, 10);
          exchange.getResponseBody().write(new byte[requests.incrementAndGet() == 2 ? 10 : 4]);
          exchange.getResponseBody().flush();
          exchange.close();
        });
    server.start();
    try (ObjectStore flaky = open("tests", "http://127.0.0.1:" + server.getAddress().getPort())) {
      assertThat(flaky.read("a", 0, 10)).hasSize(10);
      assertFails(() -> flaky.read("a", 0, 10), ObjectStoreException.Reason.UNAVAILABLE);
    } finally {
      server.stop(0);
    }
  }
}
