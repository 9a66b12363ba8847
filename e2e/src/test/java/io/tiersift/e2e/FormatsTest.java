package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.LifecycleRule;
import software.amazon.awssdk.services.s3.model.Part;
import software.amazon.awssdk.services.s3.model.Tag;

/**
 * What was stored in each format version opens whole. {@code formats/make} says what a sample
 * holds.
 */
@ParameterizedClass
@ValueSource(ints = {1, 2})
class FormatsTest {
  @Parameter int version;
  private Cli cli;

  @BeforeEach
  void unpack(@TempDir Path directory) throws Exception {
    cli = new Cli(directory);
    unpack(version, cli);
  }

  static void unpack(int version, Cli cli) throws Exception {
    cli.shell(
            "tar -xf '%s'"
                .formatted(
                    Path.of("src/test/resources/formats/" + version + ".tar.gz").toAbsolutePath()))
        .succeeds();
  }

  /** It may warn of the objects that were in other tiers. */
  static void recover(Cli cli, String place, String keyFile) throws Exception {
    Cli.Result result =
        cli.run("recover", cli.directory.resolve(place).toUri(), "--key-file", keyFile);
    assertThat(result.status()).as(result.err()).isZero();
  }

  static void assertHas(Cli store, String prefix, int objects) throws Exception {
    assertThat(
            store
                .shell(
                    "grep ' %s' sums | while read -r sum name; do $T get $name | sha256sum | grep $sum || exit 1; done"
                        .formatted(prefix))
                .succeeds()
                .out())
        .hasLineCount(objects);
    store.run("check", "--read-data").succeeds();
  }

  @Test
  void theStoreReadsDeduplicatesAndCleans() throws Exception {
    cli.run("check", "--read-data").succeeds();
    cli.shell(
            "$T get moved/folder.tar out --extract --path numbers && seq 60000 | cmp - out/numbers")
        .succeeds();
    cli.shell(
            "$T get moved/folder.tar holes --extract --path sparse && { head -c 1M /dev/zero; echo end; } | cmp - holes/sparse")
        .succeeds();
    assertThat(cli.run("clean", "--unit", "archive", "--incremental", "--json").json())
        .containsEntry("incremental", true);
    assertThat(cli.run("put", "out/numbers", "local/again", "--json").json())
        .containsEntry("storedBytes", 0);
    assertThat(cli.run("clean", "--incremental", "--json").json())
        .containsEntry("incremental", true);
    cli.shell(
            "$T move local/numbers --to archive && $T clean --all && $T clean --all --unit archive")
        .succeeds();
    assertHas(cli, "", 10);
  }

  @Test
  void theBucketAndTheKeyAreEnough() throws Exception {
    cli.shell("mv store/key key && rm -r store && mkdir store && mv key store").succeeds();
    recover(cli, "bucket", "store/key");
    assertHas(cli, "moved/", 3);
    assertThat(cli.run("ls", "--json").jsonRows()).hasSize(3);
    cli.run("rm", "moved/numbers").failsWith(1, "retention lock");
  }

  @Test
  void whatWasQueuedForTheBucketArrives() throws Exception {
    cli.run("clean", "--unit", "archive").succeeds();
    Cli.Result drill =
        cli.shell("$T recover file://$PWD/bucket --read-only --store drill --key-file store/key");
    assertThat(drill.status()).as(drill.err()).isZero();
    assertThat(drill.err().lines()).allMatch(line -> line.contains("objects in other tiers"));
    cli.shell("$T get local/untold --store drill --key-file store/key | cmp - <(seq 60000)")
        .succeeds();
  }

  @Test
  void thePlaceOfARemovedUnitIsFree() throws Exception {
    cli.run("cloud", "add", "again", cli.directory.resolve("left").toUri()).succeeds();
  }

  @Test
  void whatS3ClientsLeftIsThere() throws Exception {
    try (ApplianceProcess appliance = ApplianceProcess.start(cli);
        S3Client s3 = appliance.s3().build()) {
      assertThat(s3.getObjectTagging(request -> request.bucket("local").key("tagged")).tagSet())
          .extracting(Tag::value)
          .containsExactly("round");
      assertThat(s3.getBucketLifecycleConfiguration(request -> request.bucket("local")).rules())
          .extracting(LifecycleRule::id)
          .containsExactly("long");
      assertThat(
              s3.headObject(request -> request.bucket("local").key("joined").partNumber(1))
                  .partsCount())
          .isOne();
      String upload =
          s3.listMultipartUploads(request -> request.bucket("local"))
              .uploads()
              .getFirst()
              .uploadId();
      Part part =
          s3.listParts(request -> request.bucket("local").key("open").uploadId(upload))
              .parts()
              .getFirst();
      CompletedPart only = CompletedPart.builder().partNumber(1).eTag(part.eTag()).build();
      s3.completeMultipartUpload(
          request ->
              request
                  .bucket("local")
                  .key("open")
                  .uploadId(upload)
                  .multipartUpload(all -> all.parts(only)));
      assertThat(s3.getObjectAsBytes(request -> request.bucket("local").key("open")).asUtf8String())
          .isEqualTo("part");
    }
  }

  @Test
  void theAppliancesSettingsAreThere() throws Exception {
    try (ApplianceProcess appliance = ApplianceProcess.start(cli);
        S3Client reader = appliance.s3("reader", "the-readers-secret").build()) {
      assertThat(reader.headObject(request -> request.bucket("local").key("tagged")).metadata())
          .containsEntry("colour", "blue");
      assertThat(appliance.admin("GET", "/policies", "").at("/age/unit").asText())
          .isEqualTo("archive");
      assertThat(appliance.admin("GET", "/jobs", "").findValuesAsText("kind"))
          .contains("check", "move", "recall", "clean", "policies");
      assertThat(appliance.admin("GET", "/schedules", "").at("/archive/timeZone").asText())
          .isEqualTo("Asia/Tokyo");
      assertThat(appliance.admin("GET", "/credentials", "").toString()).contains("s3://other");
      assertThat(appliance.admin("GET", "/triggers", "").toString()).contains("once");
      assertThat(appliance.admin("GET", "/share", "").at("/percent").asInt()).isEqualTo(30);
      assertThat(
              appliance
                  .admin("GET", "/tiers/archive", "")
                  .at("/history/lastMove/succeeded")
                  .asBoolean())
          .isTrue();
    }
  }
}
