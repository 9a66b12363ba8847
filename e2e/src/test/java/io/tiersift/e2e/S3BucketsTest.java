package io.tiersift.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tiersift.api.admin.Api;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.GetObjectAttributesResponse;
import software.amazon.awssdk.services.s3.model.ObjectPart;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.model.UploadPartResponse;

/** The settings of buckets, lifecycle rules, and the details that particular clients rely on. */
class S3BucketsTest extends WithAppliance {
  private static final String PAST = "<Expiration><Date>2020-01-01T00:00:00Z</Date></Expiration>";

  private RawRequest.Answer putRule(String rule) throws IOException {
    return raw("PUT", "?lifecycle")
        .body(
            "<LifecycleConfiguration><Rule><Status>Enabled</Status>"
                + rule
                + "</Rule></LifecycleConfiguration>")
        .send();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "<Prefix>a</Prefix>|b-large b-tagged",
        "<Filter><Tag><Key>t&amp;</Key><Value>1</Value></Tag></Filter>|a a-other b-large",
        "<Filter><ObjectSizeGreaterThan>1</ObjectSizeGreaterThan></Filter>|a a-other a-tagged b-tagged",
        "<Filter><ObjectSizeLessThan>5</ObjectSizeLessThan></Filter>|b-large",
        "<Filter><And><Prefix>b</Prefix><Tag><Key>t&amp;</Key><Value>1</Value></Tag></And></Filter>|a a-other a-tagged b-large"
      })
  void aRuleExpiresWhatItSelectsAndComesBackAsItWasPut(String filter, String left)
      throws Exception {
    put("a", "1");
    put("b-large", "12345");
    for (String key : List.of("a-tagged", "b-tagged", "a-other")) {
      raw("PUT", "/" + key)
          .header("x-amz-tagging", key.equals("a-other") ? "t%26=11" : "u=2&t%26=1")
          .body("1")
          .send()
          .is(200, "");
    }
    putRule(filter + PAST.replace("2020", "2920")).is(200, "");
    appliance.job("{\"kind\": \"policies\"}");
    assertThat(keys()).hasSize(5);

    putRule(filter + PAST).is(200, "");
    appliance.job("{\"kind\": \"policies\"}");
    assertThat(String.join(" ", keys())).isEqualTo(left);
    RawRequest.Answer stored = raw("GET", "?lifecycle").send();
    stored.is(200, "<Rule><ID>rule-1</ID><Status>Enabled</Status>" + filter + PAST + "</Rule>");
    assertThat(stored.head())
        .contains("x-amz-transition-default-minimum-object-size: all_storage_classes_128K");
  }

  @Test
  void onlyAMarkerThatHidesNothingExpires() throws Exception {
    appliance.admin("PUT", "/buckets/" + bucket, "{\"versioning\": \"ENABLED\"}");
    put("hidden", "content");
    raw("DELETE", "/hidden").send().is(204, "");
    raw("DELETE", "/lone").send().is(204, "");
    putRule(
            "<Filter/><Expiration><ExpiredObjectDeleteMarker>true</ExpiredObjectDeleteMarker></Expiration>")
        .is(200, "");
    appliance.job("{\"kind\": \"policies\"}");
    assertThat(s3.listObjectVersions(r -> r.bucket(bucket)).deleteMarkers())
        .singleElement()
        .matches(marker -> marker.key().equals("hidden"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "<Expiration><Date>2020-01-01T12:00:00Z</Date></Expiration>|400|InvalidArgument",
        "<Expiration><Date>soon</Date></Expiration>|400|MalformedXML",
        "<Expiration><Days>1</Days><Date>2020-01-01T00:00:00Z</Date></Expiration>|400|MalformedXML",
        "<Filter><Prefix>a</Prefix><ObjectSizeLessThan>5</ObjectSizeLessThan></Filter>PAST|400|MalformedXML",
        "<Filter><Prefix>a</Prefix></Filter><Filter/>PAST|400|MalformedXML",
        "<Filter><Colour>red</Colour></Filter>PAST|501|NotImplemented",
        "<Filter><And><ObjectSizeGreaterThan>5</ObjectSizeGreaterThan><ObjectSizeLessThan>5</ObjectSizeLessThan></And></Filter>PAST|400|InvalidRequest",
        "<Filter><Tag><Key>a</Key><Value>b</Value></Tag></Filter><Expiration><ExpiredObjectDeleteMarker>true</ExpiredObjectDeleteMarker></Expiration>|400|InvalidRequest",
        "<NoncurrentVersionExpiration><NoncurrentDays>0</NoncurrentDays></NoncurrentVersionExpiration>|400|InvalidArgument",
        "<Filter/>|400|InvalidRequest"
      })
  void aBadRuleIsRefusedAndNotStored(String rule, int status, String code) throws Exception {
    putRule(rule.replace("PAST", PAST)).is(status, code);
    raw("GET", "?lifecycle").send().is(404, "NoSuchLifecycleConfiguration");
  }

  @Test
  void aUnitStandsForClassesOfAws() throws Exception {
    String url = cli.directory.resolve("unit").toUri() + "?stands-for=GLACIER,STANDARD_IA";
    appliance.admin("PUT", "/units/cold", Api.write(Map.of("url", url)));
    raw("PUT", "/k").header("x-amz-storage-class", "GLACIER_IR").send().is(400, "stands-for");
    raw("PUT", "/k").header("x-amz-storage-class", "GLACIER").body("x").send().is(200, "");
    // A client would not download what is listed as GLACIER.
    await()
        .until(
            () ->
                "STANDARD_IA"
                    .equals(s3.headObject(r -> r.bucket(bucket).key("k")).storageClassAsString()));
    assertThat(s3.listObjectsV2(r -> r.bucket(bucket)).contents())
        .extracting(S3Object::storageClassAsString)
        .containsExactly("STANDARD_IA");
  }

  @Test
  void tagsOwnershipAndEncryptionAreStoredAndGoWithTheirBucket() throws Exception {
    String tags = "<TagSet><Tag><Key>team</Key><Value>a&lt;b</Value></Tag></TagSet>";
    String ownership = "<Rule><ObjectOwnership>ObjectWriter</ObjectOwnership></Rule>";
    String encryption =
        "<ServerSideEncryptionConfiguration><Rule><ApplyServerSideEncryptionByDefault><SSEAlgorithm>%s</SSEAlgorithm></ApplyServerSideEncryptionByDefault></Rule></ServerSideEncryptionConfiguration>";
    raw("PUT", "?tagging").body("<Tagging>" + tags + "</Tagging>").send().is(204, "");
    raw("PUT", "?ownershipControls")
        .body("<OwnershipControls>" + ownership + "</OwnershipControls>")
        .send()
        .is(200, "");
    raw("PUT", "?encryption")
        .body(encryption.formatted("aws:kms"))
        .send()
        .is(501, "NotImplemented");
    raw("PUT", "?encryption").body(encryption.formatted("AES256")).send().is(200, "");
    raw("GET", "?tagging").send().is(200, tags);
    raw("GET", "?ownershipControls").send().is(200, ownership);
    raw("GET", "?encryption").send().is(200, "<SSEAlgorithm>AES256<");
    assertThat(put("k", "x").serverSideEncryptionAsString()).isEqualTo("AES256");
    raw("DELETE", "?ownershipControls").send().is(204, "");
    raw("GET", "?ownershipControls").send().is(404, "OwnershipControlsNotFoundError");

    raw("DELETE", "/k").send().is(204, "");
    s3.createMultipartUpload(r -> r.bucket(bucket).key("open"));
    raw("DELETE", "").send().is(204, "");
    raw("PUT", "").send().is(200, "");
    raw("GET", "?tagging").send().is(404, "NoSuchTagSet");
    assertThat(s3.listMultipartUploads(r -> r.bucket(bucket)).uploads()).isEmpty();
  }

  @Test
  void thePartsChecksumsAndTheirTypeAreInEachAnswerThatHasThem() {
    String upload =
        s3.createMultipartUpload(r -> r.bucket(bucket).key("k").checksumAlgorithm("SHA256"))
            .uploadId();
    List<CompletedPart> parts = new ArrayList<>();
    for (int length : List.of(5 << 20, 10)) {
      int number = parts.size() + 1;
      UploadPartResponse part =
          s3.uploadPart(
              r ->
                  r.bucket(bucket)
                      .key("k")
                      .uploadId(upload)
                      .partNumber(number)
                      .checksumAlgorithm("SHA256"),
              RequestBody.fromBytes(noise(1, length)));
      parts.add(
          CompletedPart.builder()
              .partNumber(number)
              .eTag(part.eTag())
              .checksumSHA256(part.checksumSHA256())
              .build());
    }
    s3.completeMultipartUpload(
        r -> r.bucket(bucket).key("k").uploadId(upload).multipartUpload(m -> m.parts(parts)));

    GetObjectAttributesResponse object =
        s3.getObjectAttributes(
            r -> r.bucket(bucket).key("k").objectAttributesWithStrings("ObjectParts", "Checksum"));
    assertThat(object.checksum().checksumTypeAsString()).isEqualTo("COMPOSITE");
    assertThat(object.objectParts().parts())
        .extracting(ObjectPart::checksumSHA256)
        .isEqualTo(parts.stream().map(CompletedPart::checksumSHA256).toList());
    assertThat(
            s3.getObjectAsBytes(
                    r -> r.bucket(bucket).key("k").partNumber(2).checksumMode(ChecksumMode.ENABLED))
                .response()
                .checksumSHA256())
        .isEqualTo(parts.getLast().checksumSHA256());
    S3Object listed = s3.listObjectsV2(r -> r.bucket(bucket)).contents().getFirst();
    assertThat(listed.checksumAlgorithmAsStrings()).containsExactly("SHA256");
    assertThat(listed.checksumTypeAsString()).isEqualTo("COMPOSITE");
  }

  @Test
  void whatParticularClientsSendOrNeed() throws Exception {
    put("empty", "");
    raw("GET", "/empty?x-purpose=Snapshot").send().is(200, "");
    raw("GET", "/empty?x-amz-purpose=Snapshot").send().is(501, "NotImplemented");
    raw("GET", "/empty")
        .header("Range", "bytes=0-8388607")
        .send()
        .is(416, "<ActualObjectSize>0</ActualObjectSize>");
    raw("GET", "/empty")
        .send(text -> text.replace(":" + appliance.url().getPort(), ""))
        .is(403, "Host header");
  }
}
