package io.tiersift.appliance.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Grant;
import io.tiersift.appliance.auth.Caller;
import io.tiersift.appliance.auth.RequestPayload;
import io.tiersift.appliance.auth.SignedRequest;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import io.tiersift.appliance.jobs.Lifecycle;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.params.provider.MethodSource;

/** Here each target runs on its seeds. {@code bin/fuzz} searches from them. */
class RequestFuzzTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
  private static final Caller CALLER =
      new Caller("key", new Grant("the-secret", Set.of(), Set.of()), false);

  static Stream<byte[]> heads() {
    String credential = "Credential=key/20260101/r/s3/aws4_request";
    return bytes(
        "/b/k?a=%41\nhost:h\nx-amz-date:20260101T000000Z\nauthorization:AWS4-HMAC-SHA256 "
            + credential
            + ",SignedHeaders=host;x-amz-date,Signature=0",
        "/b?X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Expires=9&X-Amz-Date=20260101T000000Z&X-Amz-SignedHeaders=host&X-Amz-"
            + credential
            + "\nhost:h");
  }

  static Stream<byte[]> bodies() {
    return bytes(
        "3\r\nabc\r\n0\r\nx-amz-checksum-crc32:NSRBwg==\r\n\r\n",
        "1;chunk-signature=" + "0".repeat(64) + "\r\na\r\n");
  }

  static Stream<byte[]> documents() {
    return bytes(
        "<?xml version='1.0'?><Delete xmlns='a'><Object><Key>&amp;<![CDATA[k]]></Key></Object></Delete>");
  }

  static Stream<byte[]> rules() {
    return bytes(
        "<Rule><Status>Enabled</Status><Filter><And><Prefix>a</Prefix><Tag><Key>k</Key><Value>v</Value></Tag><ObjectSizeLessThan>9</ObjectSizeLessThan></And></Filter><Expiration><Date>2030-01-01T00:00:00Z</Date></Expiration></Rule>",
        "<Rule><Status>Disabled</Status><Transition><Days>0</Days><StorageClass>u</StorageClass></Transition><NoncurrentVersionExpiration><NoncurrentDays>1</NoncurrentDays><NewerNoncurrentVersions>2</NewerNoncurrentVersions></NoncurrentVersionExpiration></Rule>");
  }

  private static Stream<byte[]> bytes(String... seeds) {
    return Arrays.stream(seeds).map(seed -> seed.getBytes(ISO_8859_1));
  }

  @MethodSource("heads")
  @FuzzTest(maxDuration = "30s")
  void noHeadPassesWithoutTheSecret(byte[] input) {
    String[] lines = new String(input == null ? new byte[0] : input, ISO_8859_1).split("\n", -1);
    List<Map.Entry<String, String>> headers =
        Arrays.stream(lines)
            .skip(1)
            .map(line -> (line + ":").split(":", -1))
            .map(sides -> Map.entry(sides[0], sides[1]))
            .toList();
    assertThatThrownBy(
            () ->
                SignedRequest.verify(
                    RequestHead.parse("GET", lines[0], headers), _ -> Optional.of(CALLER), NOW))
        .isInstanceOf(Refusal.class);
  }

  @MethodSource("bodies")
  @FuzzTest(maxDuration = "30s")
  void aChunkedBodyIsRefusedOrHasItsChecksum(byte[] input) throws IOException {
    try {
      CheckedContent content =
          new CheckedContent(
              RequestPayload.unsignedChunks(
                  new ByteArrayInputStream(input == null ? new byte[0] : input)),
              Map.of("x-amz-trailer", "x-amz-checksum-crc32"),
              null);
      CRC32 crc = new CRC32();
      crc.update(content.readAllBytes());
      assertThat(new String(input, ISO_8859_1))
          .contains(Base64.getEncoder().encodeToString(Checksum.bytesOf(crc.getValue(), 32)));
    } catch (Refusal e) {
      assertThat(e.code().status()).isEqualTo(400);
    }
  }

  @MethodSource("documents")
  @FuzzTest(maxDuration = "30s")
  void xmlIsRefusedOrItsTextSurvivesBeingWritten(byte[] input) throws IOException {
    XmlElement element;
    try {
      element = XmlElement.parse(input == null ? new byte[0] : input, "Delete");
    } catch (Refusal e) {
      return;
    }
    String text = element.text().replaceAll("\\p{Cntrl}", "");
    assertThat(
            XmlElement.parse(
                    new XmlWriter("Delete").add("Key", text).finish().getBytes(UTF_8), "Delete")
                .get("Key"))
        .isEqualTo(text);
  }

  @MethodSource("rules")
  @FuzzTest(maxDuration = "30s")
  void aLifecycleRuleIsRefusedOrSurvivesBeingStored(byte[] input) throws IOException {
    Lifecycle.Rule rule;
    try {
      XmlElement element = XmlElement.parse(input == null ? new byte[0] : input, "Rule");
      rule = new LifecycleRuleParser(element, unit -> unit).parse("id");
    } catch (Refusal e) {
      return;
    }
    assertThat(Api.JSON.readValue(Api.write(rule), Lifecycle.Rule.class)).isEqualTo(rule);
  }
}
