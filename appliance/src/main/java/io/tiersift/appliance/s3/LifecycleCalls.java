package io.tiersift.appliance.s3;

import io.tiersift.api.admin.Permission;
import io.tiersift.api.engine.BucketInfo;
import io.tiersift.api.engine.Engine;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.jobs.Lifecycle;
import io.tiersift.appliance.jobs.Policies;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The S3 calls that get, put and delete a bucket's lifecycle rules. */
record LifecycleCalls(Engine engine, Policies policies, StorageClasses storageClasses) {
  private static final int MAX_RULES = 1000;

  void get(S3Request call) throws IOException {
    Lifecycle lifecycle =
        policies
            .lifecycleOf(call.bucket())
            .orElseThrow(
                () ->
                    ErrorCode.NoSuchLifecycleConfiguration.because(
                        "The bucket has no lifecycle rules."));
    XmlWriter xml = new XmlWriter("LifecycleConfiguration");
    for (Lifecycle.Rule rule : lifecycle.rules()) {
      xml.open("Rule")
          .add("ID", rule.id())
          .open("Filter")
          .add("Prefix", rule.prefix())
          .close()
          .add("Status", rule.enabled() ? "Enabled" : "Disabled");
      rule.transitions()
          .forEach(
              to ->
                  xml.open("Transition")
                      .add("Days", to.days())
                      .add("StorageClass", to.unit())
                      .close());
      if (rule.expireDays() != null) {
        xml.open("Expiration").add("Days", rule.expireDays()).close();
      }
      if (rule.abortDays() != null) {
        xml.open("AbortIncompleteMultipartUpload")
            .add("DaysAfterInitiation", rule.abortDays())
            .close();
      }
      xml.close();
    }
    call.answer(xml);
  }

  void put(S3Request call) throws IOException {
    // A rule can both delete and move.
    call.signed().caller().require(Permission.WRITE, call.bucket());
    BucketInfo bucket = bucketOf(call);
    List<Lifecycle.Rule> rules = new ArrayList<>();
    for (XmlElement rule : call.xml("LifecycleConfiguration").only("Rule").children()) {
      rules.add(parse(rule, rules.size() + 1));
    }
    ErrorCode.MalformedXML.throwUnless(
        !rules.isEmpty() && rules.size() <= MAX_RULES,
        "A bucket has 1 to " + MAX_RULES + " rules.");
    ErrorCode.InvalidArgument.throwUnless(
        rules.stream().map(Lifecycle.Rule::id).distinct().count() == rules.size(),
        "Each rule needs an ID of its own.");
    policies.setLifecycle(bucket, rules);
    call.audit("PutBucketLifecycle", call.bucket());
    engine.replication().acknowledge();
  }

  void delete(S3Request call) throws IOException {
    policies.setLifecycle(bucketOf(call), List.of());
    call.audit("DeleteBucketLifecycle", call.bucket());
    engine.replication().acknowledge();
    call.exchange().status(204);
  }

  private BucketInfo bucketOf(S3Request call) throws IOException {
    return engine
        .buckets()
        .find(call.bucket())
        .orElseThrow(() -> ErrorCode.NoSuchBucket.because("The bucket does not exist."));
  }

  private Lifecycle.Rule parse(XmlElement rule, int number) throws IOException {
    rule.only(
        "ID",
        "Prefix",
        "Filter",
        "Status",
        "Transition",
        "Expiration",
        "AbortIncompleteMultipartUpload");
    ErrorCode.MalformedXML.throwUnless(
        rule.get("Status").matches("Enabled|Disabled"), "Status must be Enabled or Disabled.");
    List<XmlElement> prefixes = new ArrayList<>(rule.all("Prefix"));
    for (XmlElement filter : rule.all("Filter")) {
      prefixes.addAll(filter.only("Prefix").children());
    }
    ErrorCode.MalformedXML.throwUnless(prefixes.size() <= 1, "A rule has one prefix.");
    List<Lifecycle.Transition> transitions = new ArrayList<>();
    for (XmlElement transition : rule.all("Transition")) {
      String unit =
          storageClasses.tierOf(transition.only("Days", "StorageClass").get("StorageClass"));
      ErrorCode.InvalidStorageClass.throwUnless(
          !unit.equals(Store.ACTIVE_TIER), "A transition goes to a unit.");
      transitions.add(new Lifecycle.Transition(transition.number("Days"), unit));
    }
    Integer expireDays = days(rule, "Expiration", "Days");
    Integer abortDays = days(rule, "AbortIncompleteMultipartUpload", "DaysAfterInitiation");
    ErrorCode.InvalidRequest.throwUnless(
        !transitions.isEmpty() || expireDays != null || abortDays != null,
        "A rule needs an action.");
    return new Lifecycle.Rule(
        Objects.requireNonNullElse(rule.find("ID"), "rule-" + number),
        prefixes.isEmpty() ? "" : prefixes.getFirst().text(),
        rule.get("Status").equals("Enabled"),
        transitions,
        expireDays,
        abortDays);
  }

  private static @Nullable Integer days(XmlElement rule, String action, String field)
      throws Refusal {
    List<XmlElement> found = rule.all(action);
    if (found.isEmpty()) {
      return null;
    }
    int days = found.getFirst().only(field).number(field);
    ErrorCode.InvalidArgument.throwUnless(
        found.size() == 1 && days > 0, "A rule has one " + action + ", of a day at least.");
    return days;
  }
}
