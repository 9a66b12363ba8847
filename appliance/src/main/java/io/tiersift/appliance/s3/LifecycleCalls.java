package io.tiersift.appliance.s3;

import io.tiersift.api.admin.Permission;
import io.tiersift.api.engine.Engine;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.jobs.Lifecycle;
import io.tiersift.appliance.jobs.Policies;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/** The S3 calls that get, put and delete a bucket's lifecycle rules. */
record LifecycleCalls(Engine engine, Policies policies, StorageClasses storageClasses) {
  private static final int MAX_RULES = 1000;
  private static final String ROOT = "LifecycleConfiguration";
  // It is only echoed. Small objects share containers here, so they cost no more to move than
  // others.
  private static final String MINIMUM_SIZE = "x-amz-transition-default-minimum-object-size";
  private static final String DEFAULT_MINIMUM_SIZE = "all_storage_classes_128K";

  void get(S3Request call) throws IOException {
    Lifecycle lifecycle =
        policies
            .lifecycleOf(call.bucket())
            .orElseThrow(
                () ->
                    ErrorCode.NoSuchLifecycleConfiguration.because(
                        "The bucket has no lifecycle rules."));
    Lifecycle.AsPut form =
        Objects.requireNonNullElseGet(lifecycle.asPut(), () -> formOfFirstRelease(lifecycle));
    call.exchange().header(MINIMUM_SIZE, form.minimumObjectSize());
    call.exchange().answer(200, "application/xml", form.xml());
  }

  /** Writes out rules that the first release has stored, without the form that they came in. */
  private static Lifecycle.AsPut formOfFirstRelease(Lifecycle lifecycle) {
    XmlWriter xml = new XmlWriter(ROOT);
    for (Lifecycle.Rule rule : lifecycle.rules()) {
      xml.open("Rule").add("ID", rule.id()).open("Filter").add("Prefix", rule.prefix()).close();
      xml.add("Status", rule.enabled() ? "Enabled" : "Disabled");
      for (Lifecycle.Transition to : rule.transitions()) {
        xml.open("Transition").add("Days", to.days()).add("StorageClass", to.unit()).close();
      }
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
    return new Lifecycle.AsPut(xml.finish(), DEFAULT_MINIMUM_SIZE);
  }

  void put(S3Request call) throws IOException {
    // A rule can both delete and move.
    call.signed().caller().require(Permission.WRITE, call.bucket());
    String minimumSize = call.head().headers().getOrDefault(MINIMUM_SIZE, DEFAULT_MINIMUM_SIZE);
    ErrorCode.InvalidRequest.throwUnless(
        minimumSize.matches(DEFAULT_MINIMUM_SIZE + "|varies_by_storage_class"),
        MINIMUM_SIZE + " is " + DEFAULT_MINIMUM_SIZE + " or varies_by_storage_class.");
    List<XmlElement> given = call.xml(ROOT).only("Rule").children();
    ErrorCode.MalformedXML.throwUnless(
        !given.isEmpty() && given.size() <= MAX_RULES,
        "A bucket has 1 to " + MAX_RULES + " rules.");
    List<Lifecycle.Rule> rules = new ArrayList<>();
    XmlWriter xml = new XmlWriter(ROOT);
    for (XmlElement element : given) {
      Lifecycle.Rule rule =
          new LifecycleRuleParser(element, storageClasses::tierOf)
              .parse("rule-" + (rules.size() + 1));
      rules.add(rule);
      xml.open("Rule").add("ID", element.find("ID") == null ? rule.id() : null);
      element.children().forEach(xml::add);
      xml.close();
    }
    ErrorCode.InvalidArgument.throwUnless(
        rules.stream().map(Lifecycle.Rule::id).distinct().count() == rules.size(),
        "Each rule needs an ID of its own.");
    policies.setLifecycle(
        call.bucket(),
        new Lifecycle(call.bucketCreated(), rules, new Lifecycle.AsPut(xml.finish(), minimumSize)));
    call.audit("PutBucketLifecycle", call.bucket());
    engine.replication().acknowledge();
    call.exchange().header(MINIMUM_SIZE, minimumSize);
  }

  void delete(S3Request call) throws IOException {
    policies.removeLifecycle(call.bucket());
    call.audit("DeleteBucketLifecycle", call.bucket());
    engine.replication().acknowledge();
    call.exchange().status(204);
  }
}
