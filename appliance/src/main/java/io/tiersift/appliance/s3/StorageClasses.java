package io.tiersift.appliance.s3;

import io.tiersift.api.admin.Task;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.jobs.Jobs;
import io.tiersift.appliance.jobs.Mover;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.UnitInfo;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Tiers in S3's terms: an object's storage class is {@code STANDARD}, or its unit's name, or a
 * class of AWS's that the unit stands for.
 */
record StorageClasses(Engine engine, Jobs jobs, Mover mover) {
  static final String HEADER = "x-amz-storage-class";
  private static final String STANDARD = "STANDARD";
  // Clients refuse to download what is listed with these.
  private static final Set<String> NEED_A_RESTORE = Set.of("GLACIER", "DEEP_ARCHIVE");

  /** Returns what turns a tier into its storage class. */
  UnaryOperator<String> names() throws StoreException {
    Map<String, String> classes = new HashMap<>(Map.of(Store.ACTIVE_TIER, STANDARD));
    for (UnitInfo unit : engine.tiering().units()) {
      UnitUrl.parse(unit.url()).standsFor().stream()
          .filter(name -> !NEED_A_RESTORE.contains(name))
          .findFirst()
          .ifPresent(name -> classes.put(unit.name(), name));
    }
    return tier -> classes.getOrDefault(tier, tier);
  }

  /** Finds a class's unit: the one of that name, or that stands for it, or that has that class. */
  String tierOf(String storageClass) throws IOException {
    if (storageClass.equals(STANDARD)) {
      return Store.ACTIVE_TIER;
    }
    List<UnitInfo> units =
        engine.tiering().units().stream().filter(unit -> !unit.readOnly()).toList();
    List<Predicate<UnitInfo>> matches =
        List.of(
            unit -> unit.name().equalsIgnoreCase(storageClass),
            unit -> UnitUrl.parse(unit.url()).standsFor().contains(storageClass),
            unit -> storageClass.equals(UnitUrl.parse(unit.url()).option("class")));
    return matches.stream()
        .flatMap(match -> units.stream().filter(match))
        .map(UnitInfo::name)
        .findFirst()
        .orElseThrow(
            () ->
                ErrorCode.InvalidStorageClass.because(
                    "The storage class must be STANDARD, one of the units %s, or a class that a unit's URL names in stands-for."
                        .formatted(units.stream().map(UnitInfo::name).toList())));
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

  boolean isBeingRecalled(String name) {
    return jobs.isOpen(
        job -> job.task() instanceof Task.Recall recall && recall.names().contains(name));
  }

  void restore(S3Request call) throws IOException {
    var _ = call.content(null).readUpTo(XmlElement.MAX_BYTES);
    ObjectMetadata object = ObjectReadCalls.metadataOf(call, engine);
    if (object.info().tier().equals(Store.ACTIVE_TIER)) {
      return;
    }
    if (!object.version().isCurrent() || call.key().endsWith("/")) {
      // A job's names cannot say which version, and one that ends in a slash is a prefix.
      engine.objects().requestTier(object.id(), Store.ACTIVE_TIER);
      mover.wake(Store.ACTIVE_TIER);
    } else if (!isBeingRecalled(call.name())) {
      jobs.submit(new Task.Recall(List.of(call.name()), 0), call.signed().caller().accessKey());
    }
    call.exchange().status(202);
  }
}
