package io.tiersift.appliance.s3;

import io.tiersift.api.admin.Permission;
import io.tiersift.api.engine.BucketChange;
import io.tiersift.api.engine.Engine;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.DefaultRetention;
import io.tiersift.format.version.ObjectLock;
import io.tiersift.format.version.Retention;
import io.tiersift.format.version.Versioning;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The S3 calls that set a bucket's versioning and Object Lock, and the locks of a version. */
record LockCalls(Engine engine) {
  void getVersioning(S3Request call) {
    String status =
        switch (call.settings().versioning()) {
          case OFF -> null;
          case SUSPENDED -> "Suspended";
          case ENABLED -> "Enabled";
        };
    call.answer(new XmlWriter("VersioningConfiguration").add("Status", status));
  }

  void putVersioning(S3Request call) throws IOException {
    call.signed().caller().require(Permission.WRITE, call.bucket());
    XmlElement request = call.xml("VersioningConfiguration").only("Status", "MfaDelete");
    ErrorCode.NotImplemented.throwUnless(
        !"Enabled".equals(request.find("MfaDelete")), "MFA delete is not supported.");
    String status = request.find("Status");
    ErrorCode.IllegalVersioningConfigurationException.throwUnless(
        status != null, "The Status is missing.");
    ErrorCode.MalformedXML.throwUnless(
        "Enabled".equals(status) || "Suspended".equals(status),
        "Status must be Enabled or Suspended.");
    BucketChange change =
        new BucketChange(
            "Enabled".equals(status) ? Versioning.ENABLED : Versioning.SUSPENDED, null);
    changeBucket(call, "PutBucketVersioning", () -> engine.buckets().change(call.bucket(), change));
  }

  void getConfiguration(S3Request call) throws Refusal {
    ErrorCode.ObjectLockConfigurationNotFoundError.throwUnless(
        call.settings().hasObjectLock(), "The bucket has no Object Lock.");
    XmlWriter xml = new XmlWriter("ObjectLockConfiguration").add("ObjectLockEnabled", "Enabled");
    DefaultRetention rule = call.settings().defaultRetention();
    if (rule != null) {
      xml.open("Rule").open("DefaultRetention").add("Mode", rule.mode());
      xml.add(rule.isInYears() ? "Years" : "Days", rule.count());
    }
    call.answer(xml);
  }

  void putConfiguration(S3Request call) throws IOException {
    call.signed().caller().require(Permission.WRITE, call.bucket());
    XmlElement request = call.xml("ObjectLockConfiguration").only("ObjectLockEnabled", "Rule");
    ErrorCode.MalformedXML.throwUnless(
        request.get("ObjectLockEnabled").equals("Enabled"), "ObjectLockEnabled must be Enabled.");
    XmlElement given = request.atMostOne("Rule");
    DefaultRetention rule = given == null ? null : parse(given.one("DefaultRetention"));
    if (weakens(call.settings().defaultRetention(), rule) || call.settings().isProtected()) {
      // Or a stolen key could leave the next backups unlocked, or keep a protected bucket from ever
      // expiring.
      call.signed().caller().require(Permission.BYPASS, call.bucket());
    }
    changeBucket(
        call,
        "PutObjectLockConfiguration",
        () -> engine.buckets().setObjectLock(call.bucket(), rule));
  }

  private static boolean weakens(
      @Nullable DefaultRetention before, @Nullable DefaultRetention after) {
    if (before == null || after == null) {
      return before != null;
    }
    Instant now = Instant.now();
    return after.from(now).until().isBefore(before.from(now).until())
        || (before.mode() == Retention.Mode.COMPLIANCE && after.mode() != before.mode());
  }

  private static DefaultRetention parse(XmlElement rule) throws Refusal {
    boolean isInYears = rule.only("Mode", "Days", "Years").find("Years") != null;
    ErrorCode.MalformedXML.throwUnless(
        isInYears == (rule.find("Days") == null), "A default retention has either Days or Years.");
    Retention.Mode mode = LockHeaders.mode(rule.get("Mode"), ErrorCode.MalformedXML);
    String unit = isInYears ? "Years" : "Days";
    int count = rule.get(unit).strip().matches("-[0-9]+") ? 0 : rule.number(unit);
    ErrorCode.InvalidArgument.throwUnless(
        count >= 1 && count <= (isInYears ? DefaultRetention.MAX_YEARS : DefaultRetention.MAX_DAYS),
        "A default retention lasts from 1 day to 100 years.");
    return new DefaultRetention(mode, count, isInYears);
  }

  private static void changeBucket(S3Request call, String action, IoSupplier<List<String>> change)
      throws IOException {
    try {
      call.logWarnings(change.get());
    } catch (StoreException e) {
      throw e.kind() == StoreException.Kind.CONFLICT
          ? ErrorCode.InvalidBucketState.because(String.valueOf(e.getMessage()))
          : e;
    }
    call.audit(action, call.bucket());
  }

  void getRetention(S3Request call) throws IOException {
    Retention retention = lockOf(call).retention();
    if (retention == null) {
      throw ErrorCode.NoSuchObjectLockConfiguration.because("The version has no retention.");
    }
    call.answer(
        new XmlWriter("Retention")
            .add("Mode", retention.mode())
            .add("RetainUntilDate", XmlWriter.exactTime(retention.until())));
  }

  /** Answers PutObjectRetention. An empty element removes the retention. */
  void putRetention(S3Request call) throws IOException {
    LockHeaders.requireObjectLock(call);
    XmlElement request = call.xml("Retention").only("Mode", "RetainUntilDate");
    Retention retention =
        request.children().isEmpty()
            ? null
            : LockHeaders.retention(
                request.get("Mode"), request.get("RetainUntilDate"), ErrorCode.MalformedXML);
    LockHeaders.requireFuture(retention);
    engine.versions().setRetention(call.objectId(), retention, call.bypassesGovernance());
    call.audit("PutObjectRetention", call.objectId().toString());
  }

  void getLegalHold(S3Request call) throws IOException {
    ObjectLock lock = lockOf(call);
    ErrorCode.NoSuchObjectLockConfiguration.throwUnless(
        lock.legalHold() != null, "The version has never had a legal hold.");
    call.answer(new XmlWriter("LegalHold").add("Status", LockHeaders.statusOf(lock)));
  }

  void putLegalHold(S3Request call) throws IOException {
    LockHeaders.requireObjectLock(call);
    boolean isOn =
        LockHeaders.isOn(
            call.xml("LegalHold").only("Status").get("Status"), ErrorCode.MalformedXML);
    if (!isOn) {
      call.signed().caller().require(Permission.BYPASS, call.bucket());
    }
    engine.versions().setLegalHold(call.objectId(), isOn);
    call.audit("PutObjectLegalHold", call.objectId().toString());
  }

  private ObjectLock lockOf(S3Request call) throws IOException {
    LockHeaders.requireObjectLock(call);
    return ObjectReadCalls.metadataOf(call, engine).version().lock();
  }
}
