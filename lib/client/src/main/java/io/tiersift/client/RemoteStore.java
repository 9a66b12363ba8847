package io.tiersift.client;

import static io.tiersift.client.Connection.escape;

import com.fasterxml.jackson.databind.JsonNode;
import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Policy;
import io.tiersift.engine.PolicyReport;
import io.tiersift.engine.ProbeReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.RotationReport;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.server.Offers;
import io.tiersift.engine.server.Outline;
import io.tiersift.engine.server.Revisions;
import io.tiersift.engine.server.StoreEvent;
import io.tiersift.format.Lane;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/**
 * A store that an appliance serves. Long operations run there as jobs, which end with their caller.
 */
public final class RemoteStore implements Store, Revisions {
  private final Connection connection;

  private RemoteStore(Connection connection) {
    this.connection = connection;
  }

  /** Makes no request. The credentials, a private CA and a proxy come from the environment. */
  public static Store open(String url) throws StoreException {
    return open(url, _ -> {});
  }

  /** The same, for a caller who wants to hear if the appliance's catalog is incomplete. */
  public static Store open(String url, StoreEvent.Listener events) throws StoreException {
    return new RemoteStore(new Connection(url, new Network(System.getenv()), events));
  }

  @Override
  public ObjectWriter create(String name) throws StoreException {
    try {
      Offers offers = new RemoteOffer(connection);
      return Offers.writer(offers, offers.open(name));
    } catch (StoreException e) {
      if (e.kind() != StoreException.Kind.DENIED && e.kind() != StoreException.Kind.BUSY) {
        throw e;
      }
      return createWhole(name);
    }
  }

  private ObjectWriter createWhole(String name) throws StoreException {
    // The answer to a stream comes only after its end.
    connection.call("GET", "/writable?name=" + escape(name), null, JsonNode.class);
    try {
      return new RemoteWriter(connection, name);
    } catch (IOException e) {
      throw connection.failure(e);
    }
  }

  @Override
  public ObjectReader read(String name, long offset, long length) throws StoreException {
    try {
      return new RemoteReader(connection, name, offset, length);
    } catch (IOException e) {
      throw connection.failure(e);
    }
  }

  @Override
  public Outline outline(String name, Lane lane, long offset, int limit) throws StoreException {
    String path =
        "/outline?name=%s&lane=%s&offset=%d&limit=%d"
            .formatted(escape(name), lane.name().toLowerCase(Locale.ROOT), offset, limit);
    try (InputStream in =
        new GZIPInputStream(
            connection.bodyOf(connection.open("GET", path, new byte[0])), 1 << 16)) {
      return Outline.decode(in.readAllBytes());
    } catch (IOException e) {
      throw connection.failure(e);
    }
  }

  @Override
  public Optional<Latest> latestOf(String bucket, String source) throws StoreException {
    return Stream.of(
            connection.call(
                "GET",
                "/sources/" + escape(source) + "?bucket=" + escape(bucket),
                null,
                Latest[].class))
        .findFirst();
  }

  @Override
  public void noteLatest(String source, Latest latest) throws StoreException {
    connection.call("PUT", "/sources/" + escape(source), latest, JsonNode.class);
  }

  @Override
  public ObjectInfo stat(String name) throws StoreException {
    return connection.call("GET", "/object?name=" + escape(name), null, ObjectInfo.class);
  }

  @Override
  public List<ObjectInfo> list(String prefix, String after, int limit) throws StoreException {
    List<ObjectInfo> objects = new ArrayList<>();
    while (objects.size() < limit) {
      String from = objects.isEmpty() ? after : objects.getLast().name();
      int wanted = Math.min(1000, limit - objects.size());
      List<ObjectInfo> page =
          List.of(
              connection.call(
                  "GET",
                  "/objects?prefix=%s&after=%s&limit=%d"
                      .formatted(escape(prefix), escape(from), wanted),
                  null,
                  ObjectInfo[].class));
      objects.addAll(page);
      if (page.size() < wanted) {
        break;
      }
    }
    return objects;
  }

  @Override
  public ObjectInfo copy(String from, String to) throws StoreException {
    return connection.call("POST", "/copy", new Api.Copy(from, to), ObjectInfo.class);
  }

  @Override
  public void remove(List<String> names) throws StoreException {
    connection.call("POST", "/remove", new Api.Selection(names, null), JsonNode.class);
  }

  @Override
  public Map<String, String> removeUnchanged(List<ObjectInfo> listed) throws StoreException {
    return connection
        .call("POST", "/remove-unchanged", new Api.Listed(listed), Api.Stayed.class)
        .reasons();
  }

  /** Refuses a unit that exists, as an embedded store does, though the API would call that done. */
  @Override
  public ProbeReport addUnit(String name, String url) throws StoreException {
    return connection.call(
        "PUT",
        "/units/" + escape(name) + "?new=true",
        valid(() -> new Api.UnitSpec(url)),
        ProbeReport.class);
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
    connection.call("GET", "/units/" + escape(name), null, UnitInfo.class);
    return connection.call("DELETE", "/units/" + escape(name), null, Api.Warnings.class).warnings();
  }

  @Override
  public List<UnitInfo> units() throws StoreException {
    return List.of(connection.call("GET", "/units", null, UnitInfo[].class));
  }

  @Override
  public MoveReport move(List<String> names, MoveOptions options, Progress progress)
      throws StoreException {
    return run(
        () ->
            options.tier().equals(ACTIVE_TIER)
                ? new Task.Recall(names, options.bytesPerSecond())
                : new Task.Move(names, options.tier(), options.method(), options.bytesPerSecond()),
        progress,
        MoveReport.class);
  }

  @Override
  public Estimate estimate(List<String> names, @Nullable String unit, Progress progress)
      throws StoreException {
    return connection.call("POST", "/estimate", new Api.Selection(names, unit), Estimate.class);
  }

  @Override
  public PolicyReport apply(List<Policy> policies, Progress progress) throws StoreException {
    throw new StoreException(
        StoreException.Kind.INVALID,
        "an appliance applies its own policies, which its admin API sets");
  }

  @Override
  public List<String> lockBucket(String bucket, Duration period) throws StoreException {
    return connection
        .call("PUT", "/buckets/" + escape(bucket), new Api.BucketSpec(period), Api.Warnings.class)
        .warnings();
  }

  @Override
  public Duration retentionLock(String bucket) throws StoreException {
    for (JsonNode found : connection.call("GET", "/buckets", null, JsonNode.class)) {
      if (found.path("name").asText().equals(bucket)) {
        return Duration.parse(found.path("retentionLock").asText());
      }
    }
    return Duration.ZERO;
  }

  @Override
  public String exportKey() throws StoreException {
    return connection.call("GET", "/master-key", null, Api.MasterKeyText.class).key();
  }

  @Override
  public RotationReport rotateKey() throws StoreException {
    Api.Rotation rotation = connection.call("POST", "/master-key/rotate", null, Api.Rotation.class);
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
    return run(
        () -> new Task.Scrub(options.olderThan(), options.egressBudget()),
        progress,
        CheckReport.class);
  }

  @Override
  public List<TierSpace> space(Progress progress) throws StoreException {
    return List.of(connection.call("GET", "/space", null, TierSpace[].class));
  }

  private <T> T run(Supplier<Task> task, Progress progress, Class<T> report) throws StoreException {
    Job job = connection.call("POST", "/jobs", valid(task), Job.class);
    String path = "/jobs/" + job.id();
    Thread cancel = new Thread(() -> cancelQuietly(path));
    Runtime.getRuntime().addShutdownHook(cancel);
    try {
      while (!job.hasEnded()) {
        if (Thread.currentThread().isInterrupted()) {
          cancelQuietly(path);
          throw new StoreException(StoreException.Kind.STOPPED, "interrupted");
        }
        job = connection.call("GET", path + "?waitMillis=200", null, Job.class);
        if (job.progress() != null) {
          progress.update(job.progress().phase(), job.progress().done(), job.progress().total());
        }
      }
      if (job.problem() != null) {
        throw job.problem().toException();
      }
      return Connection.parse(Api.JSON.writeValueAsBytes(job.result()), report);
    } catch (IOException e) {
      throw connection.failure(e);
    } finally {
      forget(cancel);
    }
  }

  private static <T> T valid(Supplier<T> request) throws StoreException {
    try {
      return request.get();
    } catch (IllegalArgumentException e) {
      throw new StoreException(StoreException.Kind.INVALID, String.valueOf(e.getMessage()));
    }
  }

  private static void forget(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException e) {
      // The process is ending, and the hook has cancelled the job.
    }
  }

  private void cancelQuietly(String path) {
    try {
      connection.call("DELETE", path, null, Job.class);
    } catch (StoreException e) {
      // Then it runs to its end, which does no harm.
    }
  }

  @Override
  public void close() {}
}
