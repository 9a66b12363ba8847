package io.tiersift.client;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Task;
import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.BucketSummary;
import io.tiersift.api.engine.LatestBackup;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.Offers;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.api.engine.ReusingWriter;
import io.tiersift.api.engine.StoreBuckets;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.api.engine.StoreVersions;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.Policy;
import io.tiersift.engine.PolicyReport;
import io.tiersift.engine.ProbeReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.RotationReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.UnitInfo;
import io.tiersift.format.Lane;
import io.tiersift.format.wire.Outline;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Gives access to the store that an appliance serves. Long operations run there as jobs, which are
 * cancelled when their caller ends.
 */
public final class RemoteStore implements BackupStore {

  private final AdminClient admin;
  private final Offers.Source source;
  private final @Nullable ObjectId pinned;

  private RemoteStore(AdminClient admin, Offers.Source source, @Nullable ObjectId pinned) {
    this.pinned = pinned;
    this.admin = admin;
    this.source = source;
  }

  /**
   * Returns a client, without making a request. The credentials, a private CA and a proxy come from
   * the environment.
   *
   * @param source chunks what is written, so that only what the appliance lacks is sent
   * @param events hears if the appliance's catalog is incomplete
   */
  public static BackupStore open(String url, Offers.Source source, StoreEvent.Listener events)
      throws StoreException {
    return new RemoteStore(AdminClient.fromEnvironment(url, events), source, null);
  }

  @Override
  public StoreBuckets buckets() {
    return new RemoteBuckets(admin);
  }

  @Override
  public StoreVersions versions() {
    return new RemoteVersions(admin);
  }

  @Override
  public BackupStore readingVersion(ObjectId version) throws StoreException {
    // An appliance without this route would pass over the version, and send the current one.
    var _ = admin.versions(version.name(), version.name(), null);
    return new RemoteStore(admin, source, version);
  }

  private Api.VersionName toRead(String name) {
    return new Api.VersionName(
        name, pinned != null && pinned.name().equals(name) ? pinned.version() : null);
  }

  @Override
  public ReusingWriter create(String name) throws StoreException {
    try {
      Offers offers = new RemoteOffer(admin);
      return source.writerFor(offers, offers.open(name));
    } catch (StoreException e) {
      if (e.kind() != StoreException.Kind.DENIED && e.kind() != StoreException.Kind.BUSY) {
        throw e;
      }
      return createWithoutOffer(name);
    }
  }

  private ReusingWriter createWithoutOffer(String name) throws StoreException {
    // The answer to a stream comes only after its end.
    admin.requireWritable(name);
    return admin.upload(name);
  }

  @Override
  public ObjectReader read(String name, long offset, long length) throws StoreException {
    return admin.download(toRead(name), offset, length);
  }

  @Override
  public Outline outline(String name, Lane lane, long offset, int limit) throws StoreException {
    return admin.outline(toRead(name), lane, offset, limit);
  }

  @Override
  public Optional<LatestBackup> latestOf(String bucket, String source) throws StoreException {
    return admin.latestBackup(bucket, source);
  }

  @Override
  public void noteLatest(String source, LatestBackup latest) throws StoreException {
    admin.putLatestBackup(source, latest);
  }

  @Override
  public ObjectInfo stat(String name) throws StoreException {
    return admin.object(toRead(name));
  }

  @Override
  public List<ObjectInfo> list(String prefix, String after, int limit) throws StoreException {
    List<ObjectInfo> objects = new ArrayList<>();
    while (objects.size() < limit) {
      String from = objects.isEmpty() ? after : objects.getLast().name();
      int wanted = Math.min(1000, limit - objects.size());
      List<ObjectInfo> page = admin.objects(prefix, from, wanted);
      objects.addAll(page);
      if (page.size() < wanted) {
        break;
      }
    }
    return objects;
  }

  @Override
  public ObjectInfo copy(String from, String to) throws StoreException {
    return admin.copy(new Api.Copy(from, to));
  }

  @Override
  public void remove(List<String> names) throws StoreException {
    admin.remove(new Api.Selection(names, null));
  }

  @Override
  public Map<String, String> removeUnchanged(List<ObjectInfo> listed) throws StoreException {
    return admin.removeUnchanged(new Api.Listed(listed)).reasons();
  }

  /**
   * Adds a unit. It refuses one that exists, as an embedded store does, though the API would by
   * default call that done.
   */
  @Override
  public ProbeReport addUnit(String name, String url) throws StoreException {
    return admin.putNewUnit(name, valid(() -> new Api.UnitSpec(url)));
  }

  @Override
  public ProbeReport setUnitUrl(String name, String url) throws StoreException {
    return admin.putUnitUrl(name, valid(() -> new Api.UnitSpec(url)));
  }

  @Override
  public RecoveryReport recover(RecoverOptions options, Progress progress) throws StoreException {
    return run(
        () ->
            new Task.Recover(
                options.url(), options.unit(), options.readOnly(), options.acceptDamage()),
        progress,
        RecoveryReport.class);
  }

  @Override
  public List<String> removeUnit(String name, Progress progress) throws StoreException {
    // The API calls the removal of a missing unit done, where an embedded store refuses it.
    // Removing one that is only partly there always brings a warning.
    boolean isListed = admin.units().stream().anyMatch(unit -> unit.name().equals(name));
    List<String> warnings = admin.removeUnit(name).warnings();
    if (!isListed && warnings.isEmpty()) {
      admin.unit(name);
    }
    return warnings;
  }

  @Override
  public List<UnitInfo> units() throws StoreException {
    return admin.units();
  }

  @Override
  public MoveReport move(List<String> names, MoveOptions options, Progress progress)
      throws StoreException {
    if (names.isEmpty()) {
      // A job without names would take the objects that wait for the tier.
      return new MoveReport(List.of(), List.of(), MoveOptions.Method.FILE, 0, 0);
    }
    return run(
        () ->
            options.tier().equals(ACTIVE_TIER)
                ? new Task.Recall(names, options.bytesPerSecond(), options.oldVersions())
                : new Task.Move(
                    names,
                    options.tier(),
                    options.method(),
                    options.bytesPerSecond(),
                    options.oldVersions()),
        progress,
        MoveReport.class);
  }

  @Override
  public Estimate estimate(List<String> names, @Nullable String unit, Progress progress)
      throws StoreException {
    return admin.estimate(new Api.Selection(names, unit));
  }

  @Override
  public PolicyReport apply(List<Policy> policies, Progress progress) throws StoreException {
    throw new StoreException(
        StoreException.Kind.INVALID,
        "an appliance applies its own policies, which its admin API sets");
  }

  @Override
  public List<String> lockBucket(String bucket, Duration period) throws StoreException {
    return admin.putBucket(bucket, new Api.BucketSpec(period, null, null)).warnings();
  }

  @Override
  public Duration retentionLock(String bucket) throws StoreException {
    for (BucketSummary found : admin.buckets()) {
      if (bucket.equals(found.name())) {
        return found.retentionLock();
      }
    }
    return Duration.ZERO;
  }

  @Override
  public String exportKey() throws StoreException {
    return admin.masterKey().key();
  }

  @Override
  public RotationReport rotateKey() throws StoreException {
    Api.Rotation rotation = admin.rotateMasterKey();
    return new RotationReport(
        rotation.retiredKeyFile() == null ? null : Path.of(rotation.retiredKeyFile()),
        rotation.warnings());
  }

  @Override
  public CleanReport clean(CleanOptions options, Progress progress) throws StoreException {
    return run(() -> Task.Clean.of(options), progress, CleanReport.class);
  }

  @Override
  public CheckReport check(CheckOptions options, Progress progress) throws StoreException {
    return run(() -> Task.Check.of(options), progress, CheckReport.class);
  }

  @Override
  public CheckReport scrub(ScrubOptions options, Progress progress) throws StoreException {
    return run(() -> Task.Scrub.of(options), progress, CheckReport.class);
  }

  @Override
  public ReplicationStatus replication() throws StoreException {
    return admin.replication();
  }

  @Override
  public ReplicationStatus setReplica(ReplicaSettings settings) throws StoreException {
    return admin.putReplication(valid(() -> Api.ReplicaSpec.of(settings)));
  }

  @Override
  public ReplicationStatus awaitReplica(Progress progress) throws StoreException {
    return run(Task.Replicate::new, progress, ReplicationStatus.class);
  }

  @Override
  public void turnReplicationOff() throws StoreException {
    admin.removeReplication();
  }

  @Override
  public List<TierSpace> space(Progress progress) throws StoreException {
    return admin.space();
  }

  private static <T> T valid(Supplier<T> request) throws StoreException {
    try {
      return request.get();
    } catch (IllegalArgumentException e) {
      throw new StoreException(StoreException.Kind.INVALID, String.valueOf(e.getMessage()));
    }
  }

  private <T> T run(Supplier<Task> task, Progress progress, Class<T> report) throws StoreException {
    return new RemoteJobs(admin).run(valid(task), progress, report);
  }

  @Override
  public void close() {}
}
