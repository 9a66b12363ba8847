package io.tiersift.appliance.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.appliance.InProcessAppliance;
import io.tiersift.engine.ObjectInfo;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.S3Error;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.Tag;

class ObjectWriteCallsTest {
  private InProcessAppliance appliance;
  private S3Client s3;
  private String etag;

  @BeforeEach
  void start(@TempDir Path directory) throws Exception {
    appliance = new InProcessAppliance(directory);
    s3 = appliance.s3(InProcessAppliance.ROOT);
    s3.createBucket(request -> request.bucket("bucket"));
    etag = put("old");
  }

  @AfterEach
  void stop() {
    s3.close();
    appliance.close();
  }

  private String put(String key) {
    return s3.putObject(request -> request.bucket("bucket").key(key), RequestBody.fromString(key))
        .eTag();
  }

  @ParameterizedTest
  @CsvSource({
    "old, ETAG, , 200",
    "old, 'other,W/ETAG', , 200",
    "old, *, , 200",
    "old, other, , 412",
    "old, , *, 412",
    "old, ETAG, *, 412",
    "new, , *, 200",
    "new, *, , 404",
    "new, , other, 501"
  })
  void aWriteHappensOnlyIfItsPreconditionsHold(
      String key, String ifMatch, String ifNoneMatch, int status) throws Exception {
    Throwable refusal =
        catchThrowable(
            () ->
                s3.putObject(
                    request ->
                        request
                            .bucket("bucket")
                            .key(key)
                            .ifMatch(ifMatch == null ? null : ifMatch.replace("ETAG", etag))
                            .ifNoneMatch(ifNoneMatch),
                    RequestBody.fromString("written")));

    assertThat(refusal == null ? 200 : ((S3Exception) refusal).statusCode()).isEqualTo(status);
    assertThat(
            appliance
                .engine()
                .objects()
                .find(new ObjectId("bucket", key))
                .filter(object -> object.info().sizeBytes() == "written".length())
                .isPresent())
        .isEqualTo(status == 200);
  }

  @Test
  void aBatchRemovesEachObjectWhoseEveryEtagMatches() throws Exception {
    String twice = put("twice");

    List<S3Error> errors =
        s3.deleteObjects(
                request ->
                    request
                        .bucket("bucket")
                        .delete(
                            delete ->
                                delete.objects(
                                    ObjectIdentifier.builder().key("old").eTag(etag).build(),
                                    ObjectIdentifier.builder().key("missing").eTag(etag).build(),
                                    ObjectIdentifier.builder().key("twice").eTag(twice).build(),
                                    ObjectIdentifier.builder().key("twice").eTag(etag).build())))
            .errors();

    assertThat(errors)
        .extracting(error -> error.key() + " " + error.code())
        .containsOnly("twice PreconditionFailed");
    assertThat(appliance.engine().objects().list("", "", 9))
        .extracting(ObjectInfo::name)
        .containsExactly("bucket/twice");
  }

  @Test
  void aLockedObjectCanBeTaggedButNotRemoved() throws Exception {
    ObjectId old = new ObjectId("bucket", "old");
    appliance.engine().buckets().lock("bucket", Duration.ofDays(1));
    ObjectMetadata before = appliance.engine().objects().find(old).orElseThrow();

    s3.putObjectTagging(
        request ->
            request
                .bucket("bucket")
                .key("old")
                .tagging(tags -> tags.tagSet(Tag.builder().key("team").value("a").build())));
    assertThat(s3.getObjectTagging(request -> request.bucket("bucket").key("old")).tagSet())
        .hasSize(1);
    s3.deleteObjectTagging(request -> request.bucket("bucket").key("old"));

    assertThatThrownBy(() -> s3.deleteObject(request -> request.bucket("bucket").key("old")))
        .hasMessageContaining("retention lock");
    assertThat(appliance.engine().objects().find(old)).contains(before);
  }
}
