package io.tiersift.api.safety;

import io.tiersift.api.engine.BucketSummary;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.Health;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.engine.StoreException;
import io.tiersift.io.ByteSize;
import io.tiersift.io.Periods;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds the concerns that need no appliance. It asks no bucket of the cloud, and takes no mark. */
public final class StoreConcerns {
  public static final String MISSING_BACKUP = "backup";
  public static final String QUOTA = "quota";
  private static final int NAMES_SHOWN = 5;
  private static final Duration LONG_LAG = Duration.ofMinutes(15);
  private static final double NEARLY_FULL = 0.9;

  private StoreConcerns() {}

  public static List<Concern> of(Engine engine, Instant now) throws StoreException {
    List<Concern> all = new ArrayList<>(ofDamage(engine.integrity().health()));
    ofReplica(engine.replication().status()).ifPresent(all::add);
    all.addAll(ofBuckets(engine.buckets().limited(), now));
    all.addAll(new UploadAdvice(engine).onAllBuckets());
    return all;
  }

  public static List<Concern> ofDamage(Health health) {
    List<Concern> all = new ArrayList<>();
    health.catalogProblems().forEach(it -> all.add(Concern.risk("catalog", Words.sentence(it))));
    long objects = health.damage().values().stream().mapToLong(Health.Damage::objects).sum();
    if (objects > 0) {
      all.add(
          Concern.risk(
              "objects",
              "%s cannot be read whole: %s%s. Back the same data up again to heal it."
                  .formatted(
                      Words.counted(objects, "object"),
                      health.damagedObjects().stream()
                          .limit(NAMES_SHOWN)
                          .collect(Collectors.joining(", ")),
                      objects > NAMES_SHOWN ? " and more" : "")));
    }
    long containers = health.damage().values().stream().mapToLong(Health.Damage::containers).sum();
    if (containers > 0) {
      all.add(
          Concern.risk(
              "containers",
              Words.counted(containers, "damaged container")
                  + health.containerProblems().stream()
                      .findFirst()
                      .map(it -> ", such as " + it)
                      .orElse(".")));
    }
    return all;
  }

  public static Optional<Concern> ofReplica(ReplicationStatus replica) {
    String atStake =
        ByteSize.format(replica.oneDiskBytes()) + " of backups exist on one disk only.";
    if (replica.problem() != null) {
      return Optional.of(
          Concern.risk("replica", Words.sentence(replica.problem()) + " " + atStake));
    }
    if (replica.state() == ReplicationStatus.State.OFF && replica.oneDiskBytes() > 0) {
      return Optional.of(
          Concern.warning(
              "replica",
              "There is no replica, so "
                  + atStake
                  + " Make one with: tiersift replication set URL"));
    }
    if (replica.state() == ReplicationStatus.State.COPYING) {
      return Optional.of(
          Concern.warning("replica", "The first copy to the replica is under way. " + atStake));
    }
    return Optional.of(Duration.ofSeconds((long) replica.lagSeconds()))
        .filter(lag -> lag.compareTo(LONG_LAG) > 0)
        .map(
            lag ->
                Concern.warning(
                    "lag", "The replica is " + Words.span(lag) + " behind. " + atStake));
  }

  public static List<Concern> ofBuckets(List<BucketSummary> buckets, Instant now) {
    return buckets.stream()
        .flatMap(
            bucket ->
                Stream.concat(missingBackup(bucket, now).stream(), nearQuota(bucket).stream())
                    .map(concern -> concern.about(bucket.name())))
        .toList();
  }

  private static Optional<Concern> missingBackup(BucketSummary bucket, Instant now) {
    if (bucket.overdueAt() == null
        || bucket.expectEvery() == null
        || now.isBefore(bucket.overdueAt())) {
      return Optional.empty();
    }
    return Optional.of(
        Concern.risk(
            MISSING_BACKUP,
            "Bucket %s expects a backup every %s, but %s."
                .formatted(
                    bucket.name(),
                    Periods.format(bucket.expectEvery()),
                    bucket.lastWrite() == null
                        ? "none has come"
                        : "has had none for "
                            + Words.span(Duration.between(bucket.lastWrite(), now)))));
  }

  private static Optional<Concern> nearQuota(BucketSummary bucket) {
    long used = bucket.logicalBytes() + bucket.oldLogicalBytes();
    return Optional.ofNullable(bucket.quotaBytes())
        .filter(quota -> (double) used >= NEARLY_FULL * (double) quota)
        .map(
            quota ->
                Concern.warning(
                    QUOTA,
                    "Bucket %s holds %s, and its quota is %s. Writes past that are refused."
                        .formatted(bucket.name(), ByteSize.format(used), ByteSize.format(quota))));
  }
}
