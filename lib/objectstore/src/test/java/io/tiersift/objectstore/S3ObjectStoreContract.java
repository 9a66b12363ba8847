package io.tiersift.objectstore;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Extent;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.FaultyProxy.Answer;
import io.tiersift.objectstore.ObjectStoreException.Reason;
import io.tiersift.objectstore.provider.Providers;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

/** What holds for each server that speaks S3. */
abstract class S3ObjectStoreContract extends RemoteObjectStoreContract {
  S3ObjectStoreContract(String variable, String coldClass) {
    super("s3", variable, coldClass, 1000);
  }

  @Override
  Answer failLastItem(Answer batch, int status) {
    String code = status == 403 ? "AccessDenied" : "SlowDown";
    return batch.with(
        replaceLast(
            batch.text(),
            "<Deleted>(<Key>[^<]*last</Key>).*?</Deleted>",
            "<Error>$2<Code>" + code + "</Code></Error>"));
  }

  boolean listsUploadsByPrefix() {
    return true;
  }

  @Test
  void anArchivedObjectIsNeitherMissingNorDenied() {
    proxy.spoil(
        1, "GET", (_, _) -> Answer.of(403, "<Error><Code>InvalidObjectState</Code></Error>"));
    assertFails(() -> proxied.read("a", 0, 1), Reason.ARCHIVED, "restore it");
  }

  @Test
  void aRaceOfConditionalWritesIsRunAgain() throws Exception {
    proxy.spoil(
        2,
        "PUT",
        (_, _) -> Answer.of(409, "<Error><Code>ConditionalRequestConflict</Code></Error>"));
    proxied.create("b", CONTENT);
    assertThat(proxied.stat("b")).isPresent();
  }

  @Test
  void aStoreThatIgnoresTheCrcIsReadBackOnceAndThenGivenOnlyAnMd5() throws Exception {
    proxy.spoil(1, "PUT", (_, _) -> Answer.of(200, ""));
    byte[] other = new byte[CONTENT.length];
    assertFails(() -> proxied.create("a", other), Reason.UNAVAILABLE, "stored other bytes");
    assertThat(proxy.requests).noneMatch(request -> request.contains("Content-md5"));

    proxied.create("b", CONTENT);
    assertThat(proxy.requests.getLast())
        .startsWith("PUT")
        .contains("Content-md5")
        .doesNotContainIgnoringCase("x-amz-checksum-");
  }

  @Test
  void aBatchOfDeletesHasOnlyAnMd5() throws Exception {
    proxied.delete(List.of("a", "b"));
    assertThat(proxy.requests.getLast())
        .startsWith("POST")
        .contains("Content-md5")
        .doesNotContainIgnoringCase("checksum-");
    assertThat(proxied.stat("a")).isEmpty();
  }

  /** The proxy refuses what Ceph and DigitalOcean are reported to refuse. */
  @Test
  void aStoreThatRefusesQuotedEtagsGetsBareOnesAndStillFencesStaleWriters() throws Exception {
    proxy.script =
        (request, server) ->
            FaultyProxy.header(request, "If-Match").startsWith("\"")
                ? Answer.of(412, "<Error><Code>PreconditionFailed</Code></Error>")
                : server.call();
    String first = proxied.readVersioned("a").orElseThrow().version();
    proxied.replace("a", new byte[] {1}, first);
    String second = proxied.readVersioned("a").orElseThrow().version();

    proxy.requests.clear();
    proxied.replace("a", new byte[] {2}, second);
    assertThat(proxy.requests).hasSize(1);
    assertFails(() -> proxied.replace("a", new byte[] {3}, first), Reason.CONFLICT);
    assertThat(proxied.read("a", 0, 1)).containsExactly(2);
  }

  @Test
  void aRealConflictIsNotTriedAgainWithABareEtag() {
    assertFails(() -> proxied.replace("a", new byte[] {1}, "\"stale\""), Reason.CONFLICT);

    assertThat(proxy.requests)
        .extracting(request -> FaultyProxy.header(request, "If-Match"))
        .containsOnly("", "\"stale\"");
  }

  /** The proxy answers as Backblaze B2 is reported to. */
  @Test
  void aStoreWithoutConditionalWritesIsSaidToLackThem() {
    proxy.spoil(99, "PUT", (_, _) -> Answer.of(501, "<Error><Code>NotImplemented</Code></Error>"));

    assertThatThrownBy(() -> proxied.create("b", CONTENT))
        .hasMessageContaining("lacks conditional writes")
        .hasMessageNotContaining("cannot reach");
  }

  /** The requests for AWS end at an HTTP proxy on loopback, which refuses them. */
  @Test
  void onlyTheUnitsUrlSaysWhereItsRequestsGo() throws Exception {
    List<String> tunnels = new CopyOnWriteArrayList<>();
    try (ServerSocket gate = new ServerSocket(0, 50, InetAddress.ofLiteral("127.0.0.1"))) {
      Thread.startVirtualThread(() -> refuseTunnels(gate, tunnels));
      Network network =
          new Network(
              Map.of(
                  "HTTPS_PROXY", "http://127.0.0.1:" + gate.getLocalPort(),
                  "AWS_ACCESS_KEY_ID", "id",
                  "AWS_SECRET_ACCESS_KEY", "secret"));
      // The SDK takes this for AWS_ENDPOINT_URL.
      System.setProperty("aws.endpointUrl", "https://appliance.invalid");
      try (ObjectStore unit =
          Providers.open(UnitUrl.parse("s3://tests?region=eu-west-1"), network)) {
        assertThatThrownBy(() -> unit.stat("a")).isInstanceOf(ObjectStoreException.class);
      } finally {
        System.clearProperty("aws.endpointUrl");
      }
    }
    assertThat(tunnels).containsOnly("CONNECT tests.s3.eu-west-1.amazonaws.com:443 HTTP/1.1");
  }

  private static void refuseTunnels(ServerSocket gate, List<String> requestLines) {
    while (!gate.isClosed()) {
      try (Socket client = gate.accept()) {
        requestLines.add(
            new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8)).readLine());
      } catch (IOException e) {
        // The test has closed the socket.
      }
    }
  }

  @Test
  void aJoinKeepsTheRealServicesLeastPartAndAnInterruptedOneIsSwept() throws Exception {
    Random random = new Random(1);
    ContainerId source = ContainerId.random(ContainerKind.DATA, random);
    String key = ContainerId.random(ContainerKind.DATA, random).key();
    proxied.create(source.key(), new byte[5 << 20]);
    assertThatThrownBy(() -> proxied.join(key, List.of(new Extent(source, 1, (5 << 20) - 1))))
        .hasMessageContaining("5 MiB");
    proxy.spoil(99, "(POST|DELETE) \\S*uploadId", (_, _) -> Answer.of(403, ""));
    assertThat(proxied.join(key, List.of(new Extent(source, 0, 5 << 20)))).isFalse();
    proxy.script = (_, server) -> server.call();
    for (int aborted : List.of(listsUploadsByPrefix() ? 1 : 0, 0)) {
      proxy.requests.clear();
      proxied.abandonJoins();
      assertThat(proxy.requests)
          .filteredOn(request -> request.startsWith("DELETE"))
          .hasSize(aborted);
    }
  }
}
