package io.tiersift.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.provider.Providers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;

/**
 * Makes each kind of S3 call against a stub on loopback, so that the ahead-of-time cache includes
 * the S3 SDK. Without that, loading the SDK takes a second.
 */
final class SdkTraining {
  private static final String CHECKSUM = "x-amz-checksum-crc32c";

  private SdkTraining() {}

  static void run() throws IOException {
    System.setProperty("aws.accessKeyId", "training");
    System.setProperty("aws.secretAccessKey", "training");
    HttpServer stub =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    stub.createContext("/", SdkTraining::answer);
    stub.start();
    String endpoint =
        "http://"
            + InetAddress.getLoopbackAddress().getHostName()
            + ":"
            + stub.getAddress().getPort();
    try (ObjectStore bucket =
        Providers.open(
            UnitUrl.parse("s3://training?endpoint=" + endpoint), new Network(Map.of()))) {
      bucket.create("key", new byte[1]);
      var _ = bucket.stat("key");
      var _ = bucket.read("key", 0, 4);
      var _ = bucket.readVersioned("key");
      bucket.list("", _ -> {});
      bucket.delete(List.of("key"));
    } finally {
      stub.stop(0);
    }
  }

  private static void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      exchange.getRequestBody().readAllBytes();
      exchange.getResponseHeaders().add("Content-Range", "bytes 0-3/4");
      exchange.getResponseHeaders().add("ETag", "tag");
      exchange
          .getRequestHeaders()
          .getOrDefault(CHECKSUM, List.of())
          .forEach(sent -> exchange.getResponseHeaders().add(CHECKSUM, sent));
      if (exchange.getRequestMethod().equals("HEAD")) {
        exchange.getResponseHeaders().add("Content-Length", "4");
        exchange.sendResponseHeaders(200, -1);
      } else {
        exchange.sendResponseHeaders(200, 4);
        exchange.getResponseBody().write("<a/>".getBytes(US_ASCII));
      }
    }
  }
}
