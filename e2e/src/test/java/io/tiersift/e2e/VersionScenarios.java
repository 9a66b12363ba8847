package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.CopyObjectResponse;
import software.amazon.awssdk.services.s3.model.DefaultRetention;
import software.amazon.awssdk.services.s3.model.DeleteObjectResponse;
import software.amazon.awssdk.services.s3.model.DeleteObjectsResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectVersionsResponse;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.ObjectLockConfiguration;
import software.amazon.awssdk.services.s3.model.ObjectLockRetention;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.Tag;

/**
 * Versioning and Object Lock, step by step, each with the outcome that AWS's documentation gives.
 * It runs against any S3 server, and collects the steps where that differs.
 */
final class VersionScenarios {
  private static final String DENIED = "403 AccessDenied";
  private static final String DONE = "done";

  private final Instant soon =
      Instant.now().plus(Duration.ofHours(1)).truncatedTo(ChronoUnit.SECONDS);
  private final Instant later = soon.plus(Duration.ofHours(1));
  private final S3Client s3;
  private final Map<String, String> differences = new TreeMap<>();
  private final Map<String, String> contentByVersion = new HashMap<>();
  private int steps;
  private String bucket;

  VersionScenarios(S3Client s3) {
    this.s3 = s3;
  }

  /** Returns what came of each step that did not go as on AWS. */
  Map<String, String> run() {
    enabled();
    deleteMarkers();
    suspended();
    conditions();
    copiesAndUploads();
    listing();
    bucketLocks();
    retention();
    legalHolds();
    return differences;
  }

  int steps() {
    return steps;
  }

  private void enabled() {
    newBucket(false);
    expect("a new bucket has no status", null, this::versioning);
    expect("no id without versioning", null, () -> put("k", "first"));
    setVersioning("Enabled");
    expect("status", "Enabled", this::versioning);
    String second = put("k", "second");
    String third = put("k", "third");
    expect("versions", "third* second null", this::listed);
    expect("get the current", "third", () -> get("k", null));
    expect("get an old one", "second", () -> get("k", second));
    expect("get the null version", "first", () -> get("k", "null"));
    expect("head names the version", third, () -> head("k", null).versionId());
    expect("a malformed id", "400 InvalidArgument", () -> get("k", "nonsense"));
    s3.putObjectTagging(
        r ->
            r.bucket(bucket)
                .key("k")
                .versionId(second)
                .tagging(t -> t.tagSet(Tag.builder().key("a").value("b").build())));
    expect(
        "tags of an old version",
        1,
        () ->
            s3.getObjectTagging(r -> r.bucket(bucket).key("k").versionId(second)).tagSet().size());
    expect(
        "tags of the current",
        0,
        () -> s3.getObjectTagging(r -> r.bucket(bucket).key("k")).tagSet().size());
    expect("delete names the version", third, () -> delete("k", third).versionId());
    expect("the one before takes over", "second", () -> get("k", null));
    expect("a deleted version", "404 NoSuchVersion", () -> get("k", third));
    expectDone("delete it again", DONE, () -> delete("k", third));
    expectDone("a bad status", "400 MalformedXML", () -> setVersioning("Off"));
  }

  private void deleteMarkers() {
    newVersionedBucket();
    String first = put("k", "first");
    DeleteObjectResponse marker = delete("k", null);
    expect("a delete adds a marker", true, marker::deleteMarker);
    expect("get behind a marker", "404 NoSuchKey", () -> get("k", null));
    expect("its header", "true", () -> headerOfError("x-amz-delete-marker", () -> head("k", null)));
    expect("get a marker", "405 MethodNotAllowed", () -> get("k", marker.versionId()));
    expect("no object is listed", 0, () -> s3.listObjectsV2(r -> r.bucket(bucket)).keyCount());
    expectDone(
        "delete a bucket with versions",
        "409 BucketNotEmpty",
        () -> s3.deleteBucket(r -> r.bucket(bucket)));
    String onTop = delete("k", null).versionId();
    expect("a second delete adds another", "marker* marker first", this::listed);
    delete("k", onTop);
    expect("removing a marker says so", true, () -> delete("k", marker.versionId()).deleteMarker());
    expect("the object is back", "first", () -> get("k", null));
    expect("a key that never was gets a marker", true, () -> delete("never", null).deleteMarker());

    DeleteObjectsResponse batch = deleteAll(id("k", null));
    expect("a batch adds markers", true, () -> batch.deleted().getFirst().deleteMarker());
    deleteAll(id("k", batch.deleted().getFirst().deleteMarkerVersionId()), id("k", first));
    expect(
        "a batch removes versions of one key",
        0,
        () -> s3.listObjectVersions(r -> r.bucket(bucket)).versions().size());
  }

  private void suspended() {
    newVersionedBucket();
    put("k", "kept");
    setVersioning("Suspended");
    put("k", "lost");
    put("k", "plain");
    expect("the null version is replaced", "null* kept", this::listed);
    expect("a delete gives the null marker", "null", () -> delete("k", null).versionId());
    expect("which replaces the null version", "marker* kept", this::listed);
    put("k", "again");
    setVersioning("Enabled");
    put("k", "newer");
    expect("the null version in the middle", "newer* null kept", this::listed);
    setVersioning("Suspended");
    put("k", "last");
    expect("is replaced there too", "null* newer kept", this::listed);
  }

  private void conditions() {
    newVersionedBucket();
    put("k", "first");
    String etag = head("k", null).eTag();
    expectDone(
        "create over a version",
        "412 PreconditionFailed",
        () -> put("k", "x", r -> r.ifNoneMatch("*")));
    expectDone("replace what matches", DONE, () -> put("k", "second", r -> r.ifMatch(etag)));
    expectDone(
        "an old version's ETag",
        "412 PreconditionFailed",
        () -> put("k", "x", r -> r.ifMatch(etag)));
    delete("k", null);
    expectDone("replace a marker", "404 NoSuchKey", () -> put("k", "x", r -> r.ifMatch(etag)));
    delete("k", null);
    expectDone("create over a marker", DONE, () -> put("k", "third", r -> r.ifNoneMatch("*")));
  }

  private void copiesAndUploads() {
    newVersionedBucket();
    String first = put("k", "first");
    String marker = delete("k", null).versionId();
    expectDone("copy a deleted object", "404 NoSuchKey", () -> copy("k", null, "to"));
    expectDone("copy a marker", "400 InvalidRequest", () -> copy("k", marker, "to"));
    expect("a copy names its source", first, () -> copy("k", first, "k").copySourceVersionId());
    expect("and is current", "first", () -> get("k", null));
    String upload = s3.createMultipartUpload(r -> r.bucket(bucket).key("joined")).uploadId();
    String etag =
        s3.uploadPartCopy(
                r ->
                    r.sourceBucket(bucket)
                        .sourceKey("k")
                        .sourceVersionId(first)
                        .destinationBucket(bucket)
                        .destinationKey("joined")
                        .uploadId(upload)
                        .partNumber(1))
            .copyPartResult()
            .eTag();
    String joined = complete("joined", upload, etag);
    put("joined", "other");
    expect("an upload is a version", "first", () -> get("joined", joined));
  }

  private void listing() {
    newVersionedBucket();
    for (String key : List.of("a", "a", "a", "b/1", "b/1", "b/2", "c", "c")) {
      put(key, key);
    }
    delete("a", null);
    for (int size : List.of(1, 2, 3)) {
      expect("pages of " + size, "a a a a b/1 b/1 b/2 c c", () -> paged(size, null));
      expect("folders in pages of " + size, "a a a a b/ c c", () -> paged(size, "/"));
    }
    expect(
        "after a key",
        "c",
        () ->
            s3.listObjectVersions(r -> r.bucket(bucket).keyMarker("b/2"))
                .versions()
                .getFirst()
                .key());
    String some = head("c", null).versionId();
    expectDone(
        "a version marker alone",
        "400 InvalidArgument",
        () -> s3.listObjectVersions(r -> r.bucket(bucket).versionIdMarker(some)));
  }

  private void bucketLocks() {
    newBucket(false);
    String version = put("k", "first");
    expectDone(
        "no configuration", "404 ObjectLockConfigurationNotFoundError", this::lockConfiguration);
    expectDone("lock without versioning", "409 InvalidBucketState", () -> configureLock(null));
    expectDone(
        "retention without a lock",
        "400 InvalidRequest",
        () -> retain(version, "GOVERNANCE", soon, false));
    expectDone("a hold without a lock", "400 InvalidRequest", () -> hold(version, "ON"));
    expectDone("a locked put without a lock", "400 InvalidRequest", () -> putLocked("GOVERNANCE"));
    setVersioning("Enabled");
    expectDone("lock an existing bucket", DONE, () -> configureLock(null));

    newBucket(true);
    expect("a lock enables versioning", "Enabled", this::versioning);
    expectDone("suspend under a lock", "409 InvalidBucketState", () -> setVersioning("Suspended"));
    expectDone(
        "days and years",
        "400 MalformedXML",
        () -> configureLock(r -> r.mode("GOVERNANCE").days(1).years(1)));
    expectDone(
        "no days", "400 InvalidArgument", () -> configureLock(r -> r.mode("GOVERNANCE").days(0)));
    configureLock(r -> r.mode("GOVERNANCE").days(2));
    expect("the default", 2, () -> lockConfiguration().rule().defaultRetention().days());
    String locked = put("k", "locked");
    HeadObjectResponse head = head("k", locked);
    expect(
        "locks a new version",
        2L,
        () ->
            Duration.between(head.lastModified(), head.objectLockRetainUntilDate().plusSeconds(5))
                .toDays());
    expectDone("which stays", DENIED, () -> delete("k", locked));
    expect(
        "a put's own lock wins",
        soon,
        () -> head("k", putLocked("COMPLIANCE")).objectLockRetainUntilDate());
  }

  private void retention() {
    newBucket(true);
    String free = put("k", "free");
    expectDone("no retention", "404 NoSuchObjectLockConfiguration", () -> retentionOf(free));
    expectDone(
        "a date in the past",
        "400 InvalidArgument",
        () -> retain(free, "GOVERNANCE", Instant.EPOCH.plusSeconds(1), false));
    expectDone(
        "a mode without a date",
        "400 InvalidArgument",
        () -> put("k", "x", r -> r.objectLockMode("GOVERNANCE")));

    String governed = putLocked("GOVERNANCE");
    expectDone("overwrite a locked version", DONE, () -> put("k", "newer"));
    expectDone("hide a locked version", DONE, () -> delete("k", null));
    expectDone("a marker's retention", "405 MethodNotAllowed", () -> retentionOf(null));
    expectDone("delete under governance", DENIED, () -> delete("k", governed));
    expect(
        "in a batch",
        "AccessDenied",
        () -> deleteAll(id("k", governed)).errors().getFirst().code());
    expectDone("extend governance", DONE, () -> retain(governed, "GOVERNANCE", later, false));
    expectDone("shorten governance", DENIED, () -> retain(governed, "GOVERNANCE", soon, false));
    expectDone("change its mode", DENIED, () -> retain(governed, "COMPLIANCE", later, false));
    expectDone("shorten with a bypass", DONE, () -> retain(governed, "GOVERNANCE", soon, true));
    expect("read it", soon, () -> retentionOf(governed).retainUntilDate());
    expectDone("delete with a bypass", DONE, () -> bypass(governed));

    String complying = putLocked("COMPLIANCE");
    expectDone("bypass compliance", DENIED, () -> bypass(complying));
    expectDone("extend compliance", DONE, () -> retain(complying, "COMPLIANCE", later, false));
    expectDone("shorten compliance", DENIED, () -> retain(complying, "COMPLIANCE", soon, true));
    expectDone("weaken compliance", DENIED, () -> retain(complying, "GOVERNANCE", later, true));
    expectDone("remove compliance", DENIED, () -> retain(complying, null, null, true));
    s3.deleteObjectTagging(r -> r.bucket(bucket).key("k").versionId(complying));
    expect("a change of tags keeps it", later, () -> retentionOf(complying).retainUntilDate());
    expect(
        "a copy has no lock",
        null,
        () -> head("to", copy("k", complying, "to").versionId()).objectLockModeAsString());

    String upload =
        s3.createMultipartUpload(
                r ->
                    r.bucket(bucket)
                        .key("k")
                        .objectLockMode("COMPLIANCE")
                        .objectLockRetainUntilDate(soon))
            .uploadId();
    String etag =
        s3.uploadPart(
                r -> r.bucket(bucket).key("k").uploadId(upload).partNumber(1),
                RequestBody.fromString("part"))
            .eTag();
    String joined = complete("k", upload, etag);
    expect("an upload's lock", soon, () -> retentionOf(joined).retainUntilDate());
  }

  private void legalHolds() {
    newBucket(true);
    String version = put("k", "first");
    expectDone("no hold", "404 NoSuchObjectLockConfiguration", () -> holdOf(version));
    expectDone("a bad hold", "400 MalformedXML", () -> hold(version, "MAYBE"));
    hold(version, "ON");
    expect(
        "head shows the hold", "ON", () -> head("k", version).objectLockLegalHoldStatusAsString());
    expectDone("bypass a hold", DENIED, () -> bypass(version));
    hold(version, "OFF");
    expect("a lifted hold", "OFF", () -> holdOf(version));
    expectDone("delete after it", DONE, () -> delete("k", version));
    expectDone("delete an empty locked bucket", DONE, () -> s3.deleteBucket(r -> r.bucket(bucket)));
  }

  private void expect(String step, Object onAws, Supplier<Object> call) {
    Object outcome;
    try {
      outcome = call.get();
    } catch (S3Exception e) {
      outcome = e.statusCode() + " " + e.awsErrorDetails().errorCode();
    }
    steps++;
    if (!Objects.equals(outcome, onAws)) {
      differences.put(step, String.valueOf(outcome));
    }
  }

  private void expectDone(String step, String onAws, Runnable call) {
    expect(
        step,
        onAws,
        () -> {
          call.run();
          return DONE;
        });
  }

  private static String headerOfError(String name, Runnable call) {
    return catchThrowableOfType(S3Exception.class, call::run)
        .awsErrorDetails()
        .sdkHttpResponse()
        .firstMatchingHeader(name)
        .orElse(null);
  }

  private void newBucket(boolean withLock) {
    bucket = "versions-" + UUID.randomUUID();
    s3.createBucket(r -> r.bucket(bucket).objectLockEnabledForBucket(withLock));
  }

  private void newVersionedBucket() {
    newBucket(false);
    setVersioning("Enabled");
  }

  private String versioning() {
    return s3.getBucketVersioning(r -> r.bucket(bucket)).statusAsString();
  }

  private void setVersioning(String status) {
    s3.putBucketVersioning(r -> r.bucket(bucket).versioningConfiguration(v -> v.status(status)));
  }

  private String put(String key, String text) {
    return put(key, text, _ -> {});
  }

  private String put(String key, String text, Consumer<PutObjectRequest.Builder> more) {
    String version =
        s3.putObject(r -> more.accept(r.bucket(bucket).key(key)), RequestBody.fromString(text))
            .versionId();
    contentByVersion.put(version, text);
    return version;
  }

  private String putLocked(String mode) {
    return put("k", "locked", r -> r.objectLockMode(mode).objectLockRetainUntilDate(soon));
  }

  private String get(String key, String version) {
    return s3.getObjectAsBytes(r -> r.bucket(bucket).key(key).versionId(version)).asUtf8String();
  }

  private HeadObjectResponse head(String key, String version) {
    return s3.headObject(r -> r.bucket(bucket).key(key).versionId(version));
  }

  private CopyObjectResponse copy(String key, String version, String to) {
    return s3.copyObject(
        r ->
            r.sourceBucket(bucket)
                .sourceKey(key)
                .sourceVersionId(version)
                .destinationBucket(bucket)
                .destinationKey(to));
  }

  private String complete(String key, String upload, String etag) {
    CompletedPart part = CompletedPart.builder().partNumber(1).eTag(etag).build();
    return s3.completeMultipartUpload(
            r -> r.bucket(bucket).key(key).uploadId(upload).multipartUpload(m -> m.parts(part)))
        .versionId();
  }

  private DeleteObjectResponse delete(String key, String version) {
    return s3.deleteObject(r -> r.bucket(bucket).key(key).versionId(version));
  }

  private void bypass(String version) {
    s3.deleteObject(
        r -> r.bucket(bucket).key("k").versionId(version).bypassGovernanceRetention(true));
  }

  private static ObjectIdentifier id(String key, String version) {
    return ObjectIdentifier.builder().key(key).versionId(version).build();
  }

  private DeleteObjectsResponse deleteAll(ObjectIdentifier... objects) {
    return s3.deleteObjects(r -> r.bucket(bucket).delete(d -> d.objects(objects)));
  }

  /** Lists the markers and then the versions by their content, with a star for the latest. */
  private String listed() {
    ListObjectVersionsResponse page = s3.listObjectVersions(r -> r.bucket(bucket));
    return Stream.concat(
            page.deleteMarkers().stream().map(marker -> marker.isLatest() ? "marker*" : "marker"),
            page.versions().stream()
                .map(
                    v ->
                        (v.versionId().equals("null")
                                ? "null"
                                : contentByVersion.get(v.versionId()))
                            + (v.isLatest() ? "*" : "")))
        .collect(Collectors.joining(" "));
  }

  private String paged(int size, String delimiter) {
    List<String> keys = new ArrayList<>();
    for (ListObjectVersionsResponse page :
        s3.listObjectVersionsPaginator(r -> r.bucket(bucket).maxKeys(size).delimiter(delimiter))) {
      page.deleteMarkers().forEach(marker -> keys.add(marker.key()));
      page.versions().stream().map(ObjectVersion::key).forEach(keys::add);
      page.commonPrefixes().forEach(folder -> keys.add(folder.prefix()));
    }
    return keys.stream().sorted().collect(Collectors.joining(" "));
  }

  private ObjectLockConfiguration lockConfiguration() {
    return s3.getObjectLockConfiguration(r -> r.bucket(bucket)).objectLockConfiguration();
  }

  private void configureLock(Consumer<DefaultRetention.Builder> rule) {
    ObjectLockConfiguration.Builder lock =
        ObjectLockConfiguration.builder().objectLockEnabled("Enabled");
    if (rule != null) {
      lock.rule(r -> r.defaultRetention(rule));
    }
    s3.putObjectLockConfiguration(r -> r.bucket(bucket).objectLockConfiguration(lock.build()));
  }

  private void retain(String version, String mode, Instant until, boolean bypass) {
    s3.putObjectRetention(
        r ->
            r.bucket(bucket)
                .key("k")
                .versionId(version)
                .bypassGovernanceRetention(bypass)
                .retention(t -> t.mode(mode).retainUntilDate(until)));
  }

  private ObjectLockRetention retentionOf(String version) {
    return s3.getObjectRetention(r -> r.bucket(bucket).key("k").versionId(version)).retention();
  }

  private void hold(String version, String status) {
    s3.putObjectLegalHold(
        r -> r.bucket(bucket).key("k").versionId(version).legalHold(h -> h.status(status)));
  }

  private String holdOf(String version) {
    return s3.getObjectLegalHold(r -> r.bucket(bucket).key("k").versionId(version))
        .legalHold()
        .statusAsString();
  }
}
