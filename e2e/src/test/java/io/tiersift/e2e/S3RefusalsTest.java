package io.tiersift.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.Socket;
import java.net.URI;
import java.net.URL;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.checksums.DefaultChecksumAlgorithm;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.HttpSigner;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3Configuration;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

class S3RefusalsTest extends WithAppliance {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  @BeforeEach
  void storeOne() {
    put("k", "old");
  }

  @AfterEach
  void nothingHasChanged() {
    assertThat(keys()).containsExactly("k");
    assertThat(textOf("k")).isEqualTo("old");
  }

  @ParameterizedTest
  @CsvSource({
    "false, true, false, x-amz-content-sha256: [0-9a-f]{64}, XAmzContentSHA256Mismatch",
    "false, false, true, UNSIGNED-PAYLOAD, BadDigest",
    "true, true, false, SHA256-PAYLOAD\\s, SignatureDoesNotMatch",
    "true, true, true, SHA256-PAYLOAD-TRAILER, SignatureDoesNotMatch",
    "true, false, true, UNSIGNED-PAYLOAD-TRAILER, BadDigest"
  })
  void eachFormOfBodyIsTakenWholeAndRefusedWithOneByteChanged(
      boolean chunked, boolean signed, boolean checksum, String form, String code)
      throws Exception {
    String content = "~".repeat(300_000);
    // The SDK leaves a body unsigned only if it believes that TLS will carry it.
    Function<String, RawRequest> request =
        key ->
            new RawRequest(
                    URI.create(appliance.url().toString().replace("http:", "https:")),
                    "PUT",
                    "/" + bucket + "/" + key)
                .body(content)
                .signed(
                    signing ->
                        signing
                            .putProperty(AwsV4HttpSigner.CHUNK_ENCODING_ENABLED, chunked)
                            .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, signed)
                            .putProperty(
                                AwsV4HttpSigner.CHECKSUM_ALGORITHM,
                                checksum ? DefaultChecksumAlgorithm.CRC32C : null));
    assertThat(request.apply("k").text().substring(0, 1000)).containsPattern("(?i)" + form);
    assertThat(request.apply("k").send(text -> text.replaceFirst("~~(?!~)", "~!")).body())
        .contains(code);
    if (chunked && checksum) {
      assertThat(
              request
                  .apply("k")
                  .send(text -> text.replaceFirst("crc32c:......", "crc32c:AAAAAA"))
                  .body())
          .contains(code);
    }
    request.apply("new").send().is(200, "");
    assertThat(textOf("new").equals(content)).isTrue();
    assertThat(s3.headObject(head -> head.bucket(bucket).key("new")).contentEncoding()).isNull();
    raw("DELETE", "/new").send().is(204, "");
  }

  @Test
  void aWrongStaleOrMissingSignatureChangesNothing() throws Exception {
    assertRefused(
        () ->
            appliance
                .s3("root", "wrong")
                .build()
                .deleteObject(request -> request.bucket(bucket).key("k")),
        403,
        "SignatureDoesNotMatch");
    assertRefused(
        () -> appliance.s3("nobody", "wrong").build().listBuckets(), 403, "InvalidAccessKeyId");
    raw("DELETE", "/k")
        .signed(
            signing ->
                signing.putProperty(
                    HttpSigner.SIGNING_CLOCK,
                    Clock.offset(Clock.systemUTC(), Duration.ofMinutes(-16))))
        .send()
        .is(403, "RequestTimeTooSkewed");
    raw("DELETE", "/j").send(text -> text.replace("/j ", "/k ")).is(403, "SignatureDoesNotMatch");
    raw("GET", "/k")
        .send(text -> text.replaceFirst("Authorization.*\r\n", ""))
        .is(403, "AccessDenied");
    raw("PUT", "/k")
        .send(text -> text.replaceFirst("\r\n", "\r\nx-amz-copy-source: a/b\r\n"))
        .is(403, "is not signed");
  }

  @Test
  void aPresignedUrlWorksForItsObjectAndItsTime() throws Exception {
    try (S3Presigner presigner =
        S3Presigner.builder()
            .endpointOverride(appliance.url())
            .serviceConfiguration(S3Configuration.builder().pathStyleAccessEnabled(true).build())
            .credentialsProvider(
                StaticCredentialsProvider.create(
                    AwsBasicCredentials.create(
                        ApplianceProcess.ACCESS_KEY, ApplianceProcess.SECRET_KEY)))
            .build()) {
      IntFunction<URL> presign =
          seconds ->
              presigner
                  .presignGetObject(
                      url ->
                          url.signatureDuration(Duration.ofSeconds(seconds))
                              .getObjectRequest(request -> request.bucket(bucket).key("k")))
                  .url();
      URL brief = presign.apply(1);
      Instant expired = Instant.now().plusSeconds(1);
      assertThat(presign.apply(60).openStream()).hasContent("old");
      assertThatThrownBy(
              () ->
                  URI.create(presign.apply(60).toString().replace("Expires=60", "Expires=61"))
                      .toURL()
                      .openStream())
          .hasMessageContaining("403");
      await().until(() -> Instant.now().isAfter(expired));
      assertThatThrownBy(brief::openStream).hasMessageContaining("403");
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 2_000_000})
  void halfABodyLeavesTheOldObject(int bytes) throws Exception {
    RawRequest request =
        new RawRequest(
                URI.create(appliance.url().toString().replace("http:", "https:")),
                "PUT",
                "/" + bucket + "/k")
            .body("~".repeat(bytes))
            .signed(signing -> signing.putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false));
    double failedBefore = failedPuts();
    try (Socket socket = request.open(text -> text.substring(0, text.length() - bytes / 2))) {
      socket.shutdownOutput();
      socket.getInputStream().readAllBytes();
    }
    await().atMost(PATIENCE).until(() -> failedPuts() > failedBefore);
  }

  /**
   * Counts the puts that did not succeed. The appliance counts a request when it is done with it.
   */
  private double failedPuts() throws IOException {
    return appliance
        .request("GET", "/_/metrics")
        .send()
        .body()
        .lines()
        .filter(line -> line.startsWith("tiersift_requests_seconds_count{"))
        .filter(
            line -> line.contains("operation=\"PutObject\"") && !line.contains("status=\"200\""))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  @Test
  void whatIsUnknownOrPastALimitHasItsOwnError() throws Exception {
    raw("PUT", "/k?something").body("new").send().is(501, "NotImplemented");
    raw("GET", "/k?X-Amz-Checksum-Mode=ENABLED").send().is(200, "old");
    raw("PUT", "/k?partNumber=1").body("new").send().is(501, "NotImplemented");
    raw("PUT", "/k").header("x-amz-acl", "public-read").send().is(501, "NotImplemented");
    raw("PUT", "/k")
        .header("x-amz-object-lock-mode", "COMPLIANCE")
        .send()
        .is(400, "InvalidArgument");
    raw("DELETE", "/k?versionId=7").send().is(400, "InvalidArgument");
    raw("PUT", "/k")
        .header("Content-MD5", "A".repeat(22) + "==")
        .body("new")
        .send()
        .is(400, "BadDigest");
    raw("PUT", "/k").header("x-amz-meta-a", "x".repeat(2048)).send().is(400, "MetadataTooLarge");
    raw("PUT", "/" + "k".repeat(1025)).send().is(400, "KeyTooLongError");
    raw("PUT", "/j").send(text -> text.replace("/j ", "/%ff ")).is(400, "InvalidURI");
    appliance.request("PUT", "/Upper").send().is(400, "InvalidBucketName");
    raw("POST", "?delete")
        .body("<!DOCTYPE a [<!ENTITY e 'k'>]><Delete><Object><Key>&e;</Key></Object></Delete>")
        .send()
        .is(400, "MalformedXML");
    raw("POST", "?delete").body("<Delete>".repeat(100_000)).send().is(400, "too deep");
    raw("POST", "?delete")
        .body("<Delete>" + "<Object><Key>k</Key></Object>".repeat(1001) + "</Delete>")
        .send()
        .is(400, "MalformedXML");
    raw("POST", "?delete").body(" ".repeat(4 << 20)).send().is(400, "MaxMessageLengthExceeded");
  }

  @Test
  void aLimitedKeyDoesOnlyWhatItMayUntilItIsDeleted() throws Exception {
    s3.createBucket(request -> request.bucket("inbox"));
    appliance.admin(
        "PUT",
        "/keys/writer",
        "{\"secret\":\"the-writers-secret\",\"buckets\":[\"inbox\"],\"permissions\":[\"write\"]}");
    try (S3Client writer = appliance.s3("writer", "the-writers-secret").build()) {
      writer.putObject(request -> request.bucket("inbox").key("k"), RequestBody.empty());
      assertThat(writer.listBuckets().buckets()).hasSize(1);
      assertRefused(
          () -> writer.getObject(request -> request.bucket("inbox").key("k")), 403, "AccessDenied");
      assertRefused(
          () -> writer.deleteObject(request -> request.bucket("inbox").key("k")),
          403,
          "AccessDenied");
      assertRefused(
          () -> writer.deleteBucketLifecycle(request -> request.bucket("inbox")),
          403,
          "AccessDenied");
      assertRefused(
          () -> writer.putObject(request -> request.bucket(bucket).key("k"), RequestBody.empty()),
          403,
          "AccessDenied");
      assertRefused(
          () ->
              writer.copyObject(
                  request ->
                      request
                          .sourceBucket(bucket)
                          .sourceKey("k")
                          .destinationBucket("inbox")
                          .destinationKey("stolen")),
          403,
          "AccessDenied");
      appliance
          .remote(cli)
          .with("TIERSIFT_ACCESS_KEY", "writer")
          .with("TIERSIFT_SECRET_KEY", "the-writers-secret")
          .run("df")
          .failsWith(1, "needs the root credentials");
      assertThat(appliance.admin("GET", "/keys", "").toString())
          .contains("inbox")
          .doesNotContain("secret");
      appliance.admin("DELETE", "/keys/writer", "");
      assertRefused(writer::listBuckets, 403, "InvalidAccessKeyId");
    }
  }

  @Test
  void aRetentionLockHoldsAgainstS3Too() throws Exception {
    appliance.admin("PUT", "/buckets/" + bucket, "{\"retentionLock\":\"P1D\"}");
    raw("PUT", "/k").body("~".repeat(20 << 20)).send().is(403, "retention lock");
    raw("DELETE", "/k").send().is(403, "retention lock");
    raw("POST", "?delete")
        .body("<Delete><Object><Key>k</Key></Object></Delete>")
        .send()
        .is(200, "<Code>AccessDenied");
    raw("PUT", "/k")
        .header("x-amz-copy-source", bucket + "/k")
        .header("x-amz-metadata-directive", "REPLACE")
        .send()
        .is(403, "retention lock");
  }

  @Test
  @Tag("slow")
  void stalledClientsStarveNobodyAndCanGoOn() throws Exception {
    byte[] large = noise(1, 24 << 20);
    s3.createBucket(request -> request.bucket("busy"));
    s3.putObject(request -> request.bucket("busy").key("large"), RequestBody.fromBytes(large));
    List<Socket> stalled = new ArrayList<>();
    // More of each kind than there are turns.
    for (int i = 0; i < 14; i++) {
      stalled.add(
          appliance
              .request("PUT", "/busy/" + i)
              .body("~".repeat(900_000))
              .open(text -> text.substring(0, text.length() - 1)));
      stalled.add(appliance.request("GET", "/busy/large").open(text -> text));
    }
    s3.putObject(
        request -> request.bucket("busy").key("other"), RequestBody.fromBytes(noise(2, 4 << 20)));
    assertThat(
            s3.getObjectAsBytes(request -> request.bucket("busy").key("other"))
                .asByteArrayUnsafe()
                .length)
        .isEqualTo(4 << 20);
    // The writers go first: reading everything else could outlast the appliance's patience with
    // them.
    for (int i = 0; i < stalled.size(); i += 2) {
      try (Socket writer = stalled.get(i)) {
        writer.getOutputStream().write('~');
        RawRequest.answerOn(writer).is(200, "");
      }
    }
    String whole = new String(large, UTF_8);
    for (int i = 1; i < stalled.size(); i += 2) {
      try (Socket reader = stalled.get(i)) {
        assertThat(RawRequest.answerOn(reader).body().equals(whole)).isTrue();
      }
    }
  }

  private static boolean isAnyAnswered(List<Socket> sockets) throws IOException {
    for (Socket socket : sockets) {
      if (socket.getInputStream().available() > 0) {
        return true;
      }
    }
    return false;
  }

  @Test
  void requestsPastTheLimitAreToldToSlowDown() throws Exception {
    List<Socket> open = new ArrayList<>();
    try {
      while (open.size() < 320) {
        open.add(raw("PUT", "/k").body("~~").open(text -> text.substring(0, text.length() - 1)));
      }
      // Only a refused put is answered. Polling with a get could take a place from one of them.
      await().atMost(PATIENCE).until(() -> isAnyAnswered(open));
      raw("GET", "/k").send().is(503, "SlowDown");
    } finally {
      for (Socket socket : open) {
        socket.close();
      }
    }
    while (raw("GET", "/k").send().status() == 503) {
      Thread.sleep(20);
    }
  }

  @Test
  void aRequestLineOrHeadersPastTheirLimitsAreRefused() throws Exception {
    URI url = appliance.url();
    Map<String, String> statuses =
        Map.of(
            "/" + "a".repeat(13 << 10) + " HTTP/1.1\r\n",
            " 414 ",
            "/ HTTP/1.1\r\nX-Long: " + "a".repeat(17 << 10) + "\r\n",
            " 431 ");
    for (Map.Entry<String, String> request : statuses.entrySet()) {
      try (Socket socket = new Socket(url.getHost(), url.getPort())) {
        socket
            .getOutputStream()
            .write(("GET " + request.getKey() + "Host: localhost\r\n\r\n").getBytes(UTF_8));
        assertThat(new String(socket.getInputStream().readNBytes(16), UTF_8))
            .contains(request.getValue());
      }
    }
  }
}
