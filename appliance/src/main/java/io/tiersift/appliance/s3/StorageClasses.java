package io.tiersift.appliance.s3;

import io.tiersift.api.admin.Task;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.jobs.Jobs;
import io.tiersift.appliance.jobs.Mover;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import io.tiersift.engine.UnitInfo;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tiers in S3's terms: an object's storage class is {@code STANDARD}, or its unit's name. */
record StorageClasses(Engine engine, Jobs jobs, Mover mover) {
  static final String HEADER = "x-amz-storage-class";
  private static final String STANDARD = "STANDARD";

  static String classOf(String tier) {
    return tier.equals(Store.ACTIVE_TIER) ? STANDARD : tier;
  }

  String tierOf(String storageClass) throws IOException {
    if (storageClass.equals(STANDARD)) {
      return Store.ACTIVE_TIER;
    }
    List<String> units =
        engine.tiering().units().stream()
            .filter(unit -> !unit.readOnly())
            .map(UnitInfo::name)
            .toList();
    return units.stream()
        .filter(storageClass::equalsIgnoreCase)
        .findFirst()
        .orElseThrow(
            () ->
                ErrorCode.InvalidStorageClass.because(
                    "The storage class must be STANDARD, or one of the units " + units + "."));
  }

  /** Returns the tier that a write asks for by its storage class, or null if it names none. */
  @Nullable String requestedTier(S3Request call) throws IOException {
    String storageClass = call.header(HEADER);
    return storageClass == null ? null : tierOf(storageClass);
  }

  /**
   * Returns the tier that an upload asked for when it began, unless that unit has been removed
   * since.
   */
  @Nullable String requestedTier(MultipartUploads.Upload upload) throws IOException {
    String tier = upload.attributes().get(HEADER);
    return engine.tiering().units().stream()
            .anyMatch(unit -> unit.name().equals(tier) && !unit.readOnly())
        ? tier
        : null;
  }

  /**
   * Tells the mover of an object that has been written, unless it is in the tier that it asked for.
   */
  void written(ObjectInfo object, @Nullable String requestedTier) {
    if (requestedTier != null && !requestedTier.equals(object.tier())) {
      mover.wake(requestedTier);
    }
  }

  private void startRecall(S3Request call, ObjectInfo object) throws IOException {
    if (!object.name().endsWith("/")) {
      jobs.submit(new Task.Recall(List.of(object.name()), 0), call.signed().caller().accessKey());
    } else {
      // A job would take such a name for a prefix, and the empty marker of a folder may as well
      // stay.
      ErrorCode.NotImplemented.throwUnless(
          object.sizeBytes() == 0,
          "A key that ends in a slash is restored by copying it onto itself with the class STANDARD.");
    }
  }

  boolean isBeingRecalled(String name) {
    return jobs.isOpen(
        job -> job.task() instanceof Task.Recall recall && recall.names().contains(name));
  }

  void restore(S3Request call) throws IOException {
    var _ = call.content(null).readUpTo(XmlElement.MAX_BYTES);
    ObjectInfo object = engine.objects().stat(call.objectId());
    if (!object.tier().equals(Store.ACTIVE_TIER) && !isBeingRecalled(call.name())) {
      startRecall(call, object);
    }
    call.exchange().status(object.tier().equals(Store.ACTIVE_TIER) ? 200 : 202);
  }
}
