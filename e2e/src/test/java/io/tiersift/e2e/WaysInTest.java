package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/** Scattered changes are stored as deltas, however a backup arrives. */
class WaysInTest extends WithAppliance {
  private static final int PART_BYTES = 5 << 20;

  private interface WayIn {
    void store(String key, byte[] content) throws Exception;
  }

  private static long dataBytesOf(Path store) throws IOException {
    long bytes = 0;
    for (Path file : Cli.filesUnder(store.resolve("active/data"))) {
      bytes += Files.size(file);
    }
    return bytes;
  }

  /** Stores some content, and then an edition in which no chunk is the same. Returns that. */
  private byte[] assertGains(Path store, long seed, WayIn way) throws Exception {
    byte[] content = noise(seed, 2 * PART_BYTES);
    way.store("monday", content);
    long before = dataBytesOf(store);
    for (int at = 0; at < content.length; at += 3000) {
      content[at]++;
    }
    way.store("tuesday", content);

    assertThat(dataBytesOf(store) - before).isLessThan(content.length / 5);
    return content;
  }

  @Test
  void bySingleUploads() throws Exception {
    byte[] last =
        assertGains(
            cli.store,
            1,
            (key, content) ->
                s3.putObject(
                    request -> request.bucket(bucket).key(key), RequestBody.fromBytes(content)));
    assertThat(Arrays.mismatch(bytesOf("tuesday"), last)).isEqualTo(-1);
  }

  @Test
  void byMultipartUploads() throws Exception {
    byte[] last = assertGains(cli.store, 2, this::uploadInParts);
    assertThat(Arrays.mismatch(bytesOf("tuesday"), last)).isEqualTo(-1);
  }

  private void uploadInParts(String key, byte[] content) {
    String id = s3.createMultipartUpload(request -> request.bucket(bucket).key(key)).uploadId();
    List<CompletedPart> parts = new ArrayList<>();
    for (int number : List.of(1, 2)) {
      String etag =
          s3.uploadPart(
                  request -> request.bucket(bucket).key(key).uploadId(id).partNumber(number),
                  RequestBody.fromBytes(
                      Arrays.copyOfRange(content, (number - 1) * PART_BYTES, number * PART_BYTES)))
              .eTag();
      parts.add(CompletedPart.builder().partNumber(number).eTag(etag).build());
    }
    s3.completeMultipartUpload(
        request ->
            request
                .bucket(bucket)
                .key(key)
                .uploadId(id)
                .multipartUpload(upload -> upload.parts(parts)));
  }

  @Test
  void byDeduplicationAtTheSource(@TempDir Path directory) throws Exception {
    byte[] last =
        assertGains(
            cli.store,
            3,
            (key, content) ->
                appliance
                    .remote(cli)
                    .run("put", Files.write(directory.resolve(key), content), bucket + "/" + key)
                    .succeeds());
    assertThat(Arrays.mismatch(bytesOf("tuesday"), last)).isEqualTo(-1);
  }

  @Test
  void byBackupsOfAFolderUnlessTheyAreOff(@TempDir Path directory) throws Exception {
    Cli local = new Cli(directory);
    Path table = Files.createDirectory(directory.resolve("in")).resolve("table");
    assertGains(
        local.store,
        4,
        (key, content) -> {
          Files.write(table, content);
          local.run("put", "in", "b/" + key).succeeds();
        });
    local.shell("$T get b/tuesday out --extract >/dev/null && cmp in/table out/table").succeeds();

    long before = dataBytesOf(local.store);
    local.shell("tr a b <in/table >other").succeeds();
    local.with("TIERSIFT_DELTAS", "off").run("put", "other", "b/other").succeeds();
    assertThat(dataBytesOf(local.store) - before).isGreaterThan(Files.size(table));
    local.with("TIERSIFT_DELTAS", "no").run("ls").failsWith(2, "TIERSIFT_DELTAS", "on or off");
  }
}
