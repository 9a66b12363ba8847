package io.tiersift.e2e;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.Socket;
import java.net.URI;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadResponse;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.GetObjectAttributesResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsRequest;
import software.amazon.awssdk.services.s3.model.ListObjectsResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.model.Tag;
import software.amazon.awssdk.services.s3.model.UploadPartResponse;

class S3ObjectsTest extends WithAppliance {
  @Test
  void keysAreOpaqueAndListInUtf8Order() throws Exception {
    List<String> sorted =
        List.of(
            "/c",
            "100%.csv",
            "<&\r\n>",
            "a b",
            "a+b",
            "a/../b",
            "a//b",
            "a/b",
            "c",
            "d/",
            "\uFF5E",
            "😀");
    sorted.reversed().forEach(key -> put(key, key));
    assertThat(keys()).isEqualTo(sorted);
    assertThat(sorted).allMatch(key -> textOf(key).equals(key));
    assertThat(raw("GET", "?encoding-type=url").send().body())
        .contains("<Key>a%2Bb<", "<Key>100%25.csv<", "<Key>a%20b<");
    assertThat(s3.listObjectVersions(request -> request.bucket(bucket)).versions())
        .hasSameSizeAs(sorted)
        .allMatch(version -> version.versionId().equals("null"));
    s3.deleteObjects(
        request ->
            request
                .bucket(bucket)
                .delete(
                    all ->
                        all.objects(
                            sorted.stream()
                                .map(key -> ObjectIdentifier.builder().key(key).build())
                                .toList())));
    s3.deleteBucket(request -> request.bucket(bucket));
    assertRefused(() -> put("k", ""), 404, "NoSuchBucket");
  }

  @Test
  void anyListingPagesThroughEachKeyAndPrefixOnce() {
    Random random = new Random(1);
    Function<Integer, String> word =
        most ->
            random
                .ints(random.nextInt(most + 1), 0, 3)
                .mapToObj(i -> "ab/".substring(i, i + 1))
                .collect(Collectors.joining());
    Set<String> keys =
        Stream.generate(() -> "d" + word.apply(5))
            .limit(80)
            .collect(Collectors.toCollection(TreeSet::new));
    keys.forEach(key -> put(key, ""));
    for (int round = 0; round < 40; round++) {
      String prefix = "d" + word.apply(2);
      String delimiter = List.of("", "/", "ab").get(round % 3);
      int pageSize = random.nextInt(1, 9);
      List<String> expected =
          keys.stream()
              .filter(key -> key.startsWith(prefix))
              .map(
                  key -> {
                    int at = delimiter.isEmpty() ? -1 : key.indexOf(delimiter, prefix.length());
                    return at < 0 ? key : key.substring(0, at + delimiter.length());
                  })
              .distinct()
              .toList();
      List<String> byV2 = new ArrayList<>();
      for (ListObjectsV2Response page :
          s3.listObjectsV2Paginator(
              request ->
                  request.bucket(bucket).prefix(prefix).delimiter(delimiter).maxKeys(pageSize))) {
        byV2.addAll(merged(page.contents(), page.commonPrefixes()));
      }
      List<String> byV1 = new ArrayList<>();
      for (String marker = ""; marker != null; ) {
        ListObjectsResponse page =
            s3.listObjects(
                ListObjectsRequest.builder()
                    .bucket(bucket)
                    .prefix(prefix)
                    .delimiter(delimiter)
                    .maxKeys(pageSize)
                    .marker(marker)
                    .build());
        byV1.addAll(merged(page.contents(), page.commonPrefixes()));
        marker = page.nextMarker();
      }
      assertThat(byV2).isEqualTo(expected).isEqualTo(byV1);
    }
  }

  private static List<String> merged(List<S3Object> objects, List<CommonPrefix> prefixes) {
    return Stream.concat(
            objects.stream().map(S3Object::key), prefixes.stream().map(CommonPrefix::prefix))
        .sorted()
        .toList();
  }

  @Test
  void rangesAndConditionalReads() throws Exception {
    String etag = put("k", "0123456789").eTag();
    assertThat(etag).isEqualTo("\"781e5e245d69b566979b86e28d23f2c7\"");
    for (String pair :
        List.of("2-4=234", "7-=789", "-2=89", "8-99999999999999999999=89", "-99=0123456789")) {
      raw("GET", "/k")
          .header("Range", "bytes=" + pair.split("=", -1)[0])
          .send()
          .is(206, pair.split("=", -1)[1]);
    }
    raw("GET", "/k").header("Range", "bytes=5-2").send().is(200, "0123456789");
    raw("GET", "/k").header("Range", "bytes=10-").send().is(416, "InvalidRange");
    raw("GET", "/k").header("If-Match", "\"other\"").send().is(412, "PreconditionFailed");
    raw("GET", "/k").header("If-None-Match", etag).send().is(304, "");
    raw("GET", "/k")
        .header("If-Modified-Since", "Fri, 01 Jan 2100 00:00:00 GMT")
        .send()
        .is(304, "");
    raw("GET", "/k")
        .header("If-Unmodified-Since", "Thu, 01 Jan 2015 00:00:00 GMT")
        .send()
        .is(412, "PreconditionFailed");
    raw("GET", "/missing").send().is(404, "NoSuchKey");
  }

  @ParameterizedTest
  @ValueSource(ints = {10, 400_000})
  void ofRacingConditionalWritesExactlyOneWins(int bytes) throws Exception {
    String etag = null;
    for (int round = 0; round < 2; round++) {
      PutObjectRequest request =
          PutObjectRequest.builder()
              .bucket(bucket)
              .key("k")
              .ifNoneMatch(etag == null ? "*" : null)
              .ifMatch(etag)
              .build();
      List<String> winners = new CopyOnWriteArrayList<>();
      try (ExecutorService racers = Executors.newFixedThreadPool(16)) {
        for (int i = 0; i < 16; i++) {
          RequestBody body = RequestBody.fromBytes(noise(16L * round + i, bytes));
          var _ = racers.submit(() -> winners.add(s3.putObject(request, body).eTag()));
        }
      }
      etag = s3.headObject(head -> head.bucket(bucket).key("k")).eTag();
      assertThat(winners).containsExactly(etag);
    }
    raw("DELETE", "/k").header("If-Match", "other").send().is(412, "PreconditionFailed");
  }

  @Test
  void metadataAndTagsAreKeptCopiedAndReplaced() throws Exception {
    s3.putObject(
        request ->
            request
                .bucket(bucket)
                .key("k")
                .contentType("text/html")
                .contentEncoding("identity")
                .metadata(Map.of("mtime", "1  2"))
                .tagging("a=b%20c"),
        RequestBody.fromString("x"));
    s3.copyObject(
        request ->
            request
                .sourceBucket(bucket)
                .sourceKey("k")
                .destinationBucket(bucket)
                .destinationKey("copy"));
    s3.copyObject(
        request ->
            request
                .sourceBucket(bucket)
                .sourceKey("k")
                .destinationBucket(bucket)
                .destinationKey("k")
                .metadataDirective("REPLACE")
                .metadata(Map.of("mtime", "3")));
    HeadObjectResponse copy = s3.headObject(request -> request.bucket(bucket).key("copy"));
    assertThat(List.of(copy.contentType(), copy.contentEncoding(), copy.metadata().get("mtime")))
        .containsExactly("text/html", "identity", "1  2");
    assertThat(s3.headObject(request -> request.bucket(bucket).key("k")).metadata())
        .isEqualTo(Map.of("mtime", "3"));
    assertThat(
            s3.getObjectTagging(request -> request.bucket(bucket).key("k"))
                .tagSet()
                .getFirst()
                .value())
        .isEqualTo("b c");
    s3.putObjectTagging(
        request ->
            request
                .bucket(bucket)
                .key("k")
                .tagging(tags -> tags.tagSet(Tag.builder().key("<é>").value("&").build())));
    assertThat(
            s3.getObjectTagging(request -> request.bucket(bucket).key("k"))
                .tagSet()
                .getFirst()
                .key())
        .isEqualTo("<é>");
    assertThat(raw("GET", "/k?response-content-type=a%2Fb").send().head())
        .containsIgnoringCase("Content-Type: a/b");
    raw("GET", "/k?response-content-type=a%0D%0Ab").send().is(400, "InvalidArgument");
    assertThat(s3.getObjectAcl(request -> request.bucket(bucket).key("k")).grants()).hasSize(1);
    assertThat(s3.getBucketVersioning(request -> request.bucket(bucket)).status()).isNull();
  }

  private UploadPartResponse part(
      String key, String id, int number, byte[] content, String checksum) {
    return s3.uploadPart(
        request ->
            request
                .bucket(bucket)
                .key(key)
                .uploadId(id)
                .partNumber(number)
                .checksumAlgorithm(checksum),
        RequestBody.fromBytes(content));
  }

  private CompleteMultipartUploadResponse complete(String key, String id, String... etags) {
    return s3.completeMultipartUpload(
        request ->
            request
                .bucket(bucket)
                .key(key)
                .uploadId(id)
                .multipartUpload(
                    all ->
                        all.parts(
                            IntStream.range(0, etags.length)
                                .mapToObj(
                                    i ->
                                        CompletedPart.builder()
                                            .partNumber(i + 1)
                                            .eTag(etags[i])
                                            .build())
                                .toList())));
  }

  @ParameterizedTest
  @CsvSource({
    "CRC32, FULL_OBJECT",
    "CRC32C, FULL_OBJECT",
    "CRC32, COMPOSITE",
    "SHA1, COMPOSITE",
    "SHA256, COMPOSITE"
  })
  void anUploadInPartsOutlivesACleanAndMatchesTheEtagsGiven(String checksum, String type)
      throws Exception {
    byte[] first = noise(bucket.hashCode(), 5 << 20);
    put("source", "0123456789");
    String id =
        s3.createMultipartUpload(
                request ->
                    request.bucket(bucket).key("k").checksumAlgorithm(checksum).checksumType(type))
            .uploadId();
    String replaced = part("k", id, 1, new byte[9], checksum).eTag();
    String copied =
        s3.uploadPartCopy(
                request ->
                    request
                        .sourceBucket(bucket)
                        .sourceKey("source")
                        .copySourceRange("bytes=2-4")
                        .destinationBucket(bucket)
                        .destinationKey("k")
                        .uploadId(id)
                        .partNumber(2))
            .copyPartResult()
            .eTag();
    assertRefused(() -> complete("k", id, replaced, copied), 400, "EntityTooSmall");
    String etag = part("k", id, 1, first, checksum).eTag();
    appliance.job("{\"kind\":\"clean\",\"all\":true}");
    assertRefused(() -> complete("k", id, replaced, copied), 400, "InvalidPart");
    assertThat(
            s3.listPartsPaginator(
                    request -> request.bucket(bucket).key("k").uploadId(id).maxParts(1))
                .parts())
        .hasSize(2);
    assertRefused(() -> s3.deleteBucket(request -> request.bucket(bucket)), 409, "BucketNotEmpty");

    String expected =
        HexFormat.of()
            .formatHex(
                MessageDigest.getInstance("MD5")
                    .digest(HexFormat.of().parseHex((etag + copied).replace("\"", ""))));
    for (int again = 0; again < 2; again++) {
      assertThat(complete("k", id, etag, copied).eTag()).isEqualTo("\"" + expected + "-2\"");
    }
    appliance.job("{\"kind\":\"clean\",\"all\":true}");
    // The SDK verifies a checksum of the full object as it reads.
    assertThat(Arrays.mismatch(bytesOf("k"), first)).isEqualTo(first.length);
    raw("GET", "/k?partNumber=2").send().is(206, "234");
    GetObjectAttributesResponse attributes =
        s3.getObjectAttributes(
            request ->
                request
                    .bucket(bucket)
                    .key("k")
                    .objectAttributesWithStrings("ObjectParts", "Checksum", "ObjectSize"));
    assertThat(
            List.of(
                attributes.objectSize(),
                attributes.objectParts().totalPartsCount(),
                attributes.checksum().checksumTypeAsString()))
        .containsExactly(first.length + 3L, 2, type);
  }

  @Test
  void uploadsAreListedAndAbortedAndMayBeEmpty() {
    List<String> ids =
        Stream.of("k", "k", "l")
            .map(
                key ->
                    s3.createMultipartUpload(request -> request.bucket(bucket).key(key)).uploadId())
            .toList();
    assertThat(
            s3
                .listMultipartUploadsPaginator(request -> request.bucket(bucket).maxUploads(1))
                .uploads()
                .stream()
                .map(MultipartUpload::uploadId))
        .containsExactlyInAnyOrderElementsOf(ids);
    s3.abortMultipartUpload(request -> request.bucket(bucket).key("k").uploadId(ids.getFirst()));
    assertRefused(() -> part("k", ids.getFirst(), 1, new byte[0], null), 404, "NoSuchUpload");
    assertRefused(() -> part("k", ids.getLast(), 1, new byte[0], null), 404, "NoSuchUpload");
    complete("l", ids.getLast(), part("l", ids.getLast(), 1, new byte[0], null).eTag());
    assertThat(bytesOf("l")).isEmpty();
  }

  @Test
  void aBucketMayBeInTheHostName() throws Exception {
    RawRequest request =
        new RawRequest(
                URI.create("http://" + bucket + ".localhost:" + appliance.url().getPort()),
                "PUT",
                "/_/health")
            .body("x");
    try (Socket socket = new Socket(appliance.url().getHost(), appliance.url().getPort())) {
      socket.getOutputStream().write(request.text().getBytes(ISO_8859_1));
      RawRequest.answerOn(socket).is(200, "");
    }
    assertThat(keys()).containsExactly("_/health");
  }

  @Test
  void tiersAreStorageClassesAndLifecycleRulesArePolicies() throws Exception {
    appliance.admin(
        "PUT", "/units/cold", "{\"url\":\"" + cli.directory.resolve("unit").toUri() + "\"}");
    put("old/k", "content");
    put("new/k", "other");
    String rule =
        "<LifecycleConfiguration><Rule><Status>Enabled</Status><Filter>%s</Filter><Transition><Days>0</Days><StorageClass>%s</StorageClass></Transition></Rule></LifecycleConfiguration>";
    raw("PUT", "?lifecycle")
        .body(rule.formatted("<Prefix>old/</Prefix>", "GLACIER"))
        .send()
        .is(400, "InvalidStorageClass");
    raw("PUT", "?lifecycle").body(rule.formatted("<Tag/>", "cold")).send().is(400, "MalformedXML");
    raw("PUT", "?lifecycle")
        .body(rule.formatted("<Prefix>old/</Prefix>", "COLD"))
        .send()
        .is(200, "");
    assertThat(
            s3.getBucketLifecycleConfiguration(request -> request.bucket(bucket))
                .rules()
                .getFirst()
                .filter()
                .prefix())
        .isEqualTo("old/");
    appliance.job("{\"kind\":\"policies\"}");
    Supplier<List<String>> classes =
        () ->
            s3.listObjectsV2(request -> request.bucket(bucket)).contents().stream()
                .map(S3Object::storageClassAsString)
                .toList();
    assertThat(classes.get()).containsExactly("STANDARD", "cold");
    assertThat(textOf("old/k")).isEqualTo("content");

    raw("POST", "/old/k?restore").send().is(202, "");
    raw("PUT", "/new/k").header("x-amz-storage-class", "cold").body("x").send().is(200, "");
    while (appliance.admin("GET", "/status", "").get("openJobs").asInt() > 0) {
      Thread.sleep(20);
    }
    appliance.job("{\"kind\":\"policies\"}");
    assertThat(classes.get()).containsExactly("cold", "STANDARD");
  }
}
