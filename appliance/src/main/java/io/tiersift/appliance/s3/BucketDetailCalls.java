package io.tiersift.appliance.s3;

import io.tiersift.api.engine.Engine;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.appliance.settings.Settings;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The S3 calls on those settings of a bucket that are stored and answered, but change nothing. */
final class BucketDetailCalls {
  private static final int MAX_TAGS = 50;
  private static final String DEFAULT_OWNERSHIP = "BucketOwnerEnforced";

  /**
   * A bucket's details.
   *
   * @param bucketCreated keeps them from a later bucket of the same name
   * @param ownership null once it has been deleted
   */
  record Details(
      Instant bucketCreated,
      Map<String, String> tags,
      @Nullable String ownership,
      boolean bucketKey) {}

  private final Engine engine;
  private final Settings<Details> stored;

  BucketDetailCalls(SettingStore settings) throws IOException {
    engine = settings.engine();
    stored = new Settings<>(settings, "bucket", Details.class);
  }

  void getTags(S3Request call) throws Refusal {
    Map<String, String> tags = detailsOf(call).tags();
    ErrorCode.NoSuchTagSet.throwUnless(!tags.isEmpty(), "The bucket has no tags.");
    call.answer(Tags.toXml(tags));
  }

  void putTags(S3Request call) throws IOException {
    setTags(call, tagsIn(call.xml("Tagging").all("TagSet")));
    call.exchange().status(204);
  }

  void deleteTags(S3Request call) throws IOException {
    setTags(call, Map.of());
    call.exchange().status(204);
  }

  static Map<String, String> tagsIn(List<XmlElement> sets) throws Refusal {
    Map<String, String> tags = Tags.in(sets);
    Tags.requireValid(tags, MAX_TAGS);
    return tags;
  }

  void setTags(S3Request call, Map<String, String> tags) throws IOException {
    change(call, old -> new Details(old.bucketCreated(), tags, old.ownership(), old.bucketKey()));
  }

  void getOwnership(S3Request call) throws Refusal {
    String ownership = detailsOf(call).ownership();
    ErrorCode.OwnershipControlsNotFoundError.throwUnless(
        ownership != null, "The bucket has no ownership controls.");
    call.answer(new XmlWriter("OwnershipControls").open("Rule").add("ObjectOwnership", ownership));
  }

  void putOwnership(S3Request call) throws IOException {
    String given = call.xml("OwnershipControls").one("Rule").get("ObjectOwnership");
    setOwnership(call, requireOwnership(given, ErrorCode.MalformedXML));
  }

  void deleteOwnership(S3Request call) throws IOException {
    setOwnership(call, null);
    call.exchange().status(204);
  }

  static String requireOwnership(String given, ErrorCode ifWrong) throws Refusal {
    ifWrong.throwUnless(
        given.matches(DEFAULT_OWNERSHIP + "|BucketOwnerPreferred|ObjectWriter"),
        "The ownership is " + DEFAULT_OWNERSHIP + ", BucketOwnerPreferred or ObjectWriter.");
    return given;
  }

  void setOwnership(S3Request call, @Nullable String ownership) throws IOException {
    change(call, old -> new Details(old.bucketCreated(), old.tags(), ownership, old.bucketKey()));
  }

  void getEncryption(S3Request call) {
    call.answer(
        new XmlWriter("ServerSideEncryptionConfiguration")
            .open("Rule")
            .open("ApplyServerSideEncryptionByDefault")
            .add("SSEAlgorithm", "AES256")
            .close()
            .add("BucketKeyEnabled", detailsOf(call).bucketKey()));
  }

  void putEncryption(S3Request call) throws IOException {
    XmlElement rule = call.xml("ServerSideEncryptionConfiguration").one("Rule");
    XmlElement byDefault = rule.atMostOne("ApplyServerSideEncryptionByDefault");
    ErrorCode.NotImplemented.throwUnless(
        byDefault == null || byDefault.get("SSEAlgorithm").equals("AES256"),
        "Only AES256 is supported.");
    setBucketKey(call, "true".equals(rule.find("BucketKeyEnabled")));
  }

  void deleteEncryption(S3Request call) throws IOException {
    setBucketKey(call, false);
    call.exchange().status(204);
  }

  private void setBucketKey(S3Request call, boolean isEnabled) throws IOException {
    change(call, old -> new Details(old.bucketCreated(), old.tags(), old.ownership(), isEnabled));
  }

  private Details detailsOf(S3Request call) {
    return stored
        .find(call.bucket())
        .filter(details -> details.bucketCreated().equals(call.bucketCreated()))
        .orElseGet(() -> new Details(call.bucketCreated(), Map.of(), DEFAULT_OWNERSHIP, false));
  }

  private void change(S3Request call, UnaryOperator<Details> change) throws IOException {
    synchronized (stored) {
      if (stored.find(call.bucket()).isEmpty()) {
        forgetRemovedBuckets();
      }
      stored.put(call.bucket(), change.apply(detailsOf(call)));
    }
    engine.replication().acknowledge();
  }

  private void forgetRemovedBuckets() throws StoreException {
    for (String bucket : stored.all().keySet()) {
      if (engine.buckets().find(bucket).isEmpty()) {
        stored.remove(bucket);
      }
    }
  }
}
