package io.tiersift.operator.admin;

import com.fasterxml.jackson.databind.JsonNode;
import io.tiersift.client.Api;
import io.tiersift.client.Connection;
import io.tiersift.client.Job;
import io.tiersift.client.Task;
import io.tiersift.client.TierState;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.crds.NameRef;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.UnitInfo;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.SecretData;
import io.tiersift.operator.kube.Secrets;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The calls that the operator makes to one appliance. Each may be repeated. */
public final class AdminApi {
  // Long enough for the appliance to give up on a bucket, and say why.
  private static final Duration PATIENCE = Duration.ofSeconds(90);

  /** The kinds of named setting. */
  public enum Setting {
    KEYS,
    POLICIES,
    SCHEDULES,
    TRIGGERS,
    CREDENTIALS;

    private String path() {
      return "/" + name().toLowerCase(Locale.ROOT);
    }
  }

  /** The body of a schedule. */
  public record Schedule(String cron, String timeZone, Task task) {}

  private record ScheduleAfterRemovals(Duration afterRemovals, Task task) {}

  private final Connection connection;

  private AdminApi(Connection connection) {
    this.connection = connection;
  }

  public static AdminApi of(DedupAppliance appliance, Secrets secrets) throws Problem {
    Endpoint endpoint = new Endpoint(appliance);
    SecretData root = secrets.read(endpoint.rootSecret());
    NameRef tls = appliance.getSpec().tlsSecretRef();
    String certificate = tls == null ? "" : secrets.read(tls.name()).get("tls.crt");
    try {
      return new AdminApi(
          Connection.pinned(
              endpoint.url(),
              root.get(Endpoint.ACCESS_KEY),
              root.get(Endpoint.SECRET_KEY),
              certificate,
              PATIENCE));
    } catch (StoreException e) {
      throw problemOf(e);
    }
  }

  public TierState tier(String name) throws Problem {
    return call("GET", "/tiers/" + name, null, TierState.class);
  }

  /** Empty for an appliance of a release that does not tell. */
  public Optional<Api.Integrity> integrity() throws Problem {
    try {
      return Optional.of(connection.call("GET", "/integrity", null, Api.Integrity.class));
    } catch (StoreException e) {
      if (e.kind() == StoreException.Kind.NOT_FOUND) {
        return Optional.empty();
      }
      throw problemOf(e);
    }
  }

  public List<UnitInfo> units() throws Problem {
    return List.of(call("GET", "/units", null, UnitInfo[].class));
  }

  public void addUnit(String name, String url) throws Problem {
    send("PUT", "/units/" + name, new Api.UnitSpec(url));
  }

  public void requireConnection(String unit) throws Problem {
    send("GET", "/units/" + unit + "/connection", null);
  }

  public void putBucket(String name, @Nullable Duration lock) throws Problem {
    send("PUT", "/buckets/" + name, new Api.BucketSpec(lock));
  }

  public void putShare(int percent) throws Problem {
    send("PUT", "/share", new Api.Share(percent));
  }

  /** Has a clean follow removals incrementally, or with no delay ends that. */
  public void putIncremental(String name, @Nullable Duration delay, Task.Clean clean)
      throws Problem {
    if (delay == null) {
      remove(Setting.SCHEDULES, name);
    } else {
      put(Setting.SCHEDULES, name, new ScheduleAfterRemovals(delay, clean.incrementally()));
    }
  }

  public void put(Setting kind, String name, Object value) throws Problem {
    send("PUT", kind.path() + "/" + name, value);
  }

  public void remove(Setting kind, String name) throws Problem {
    send("DELETE", kind.path() + "/" + name, null);
  }

  public Map<String, JsonNode> list(Setting kind) throws Problem {
    return call("GET", kind.path(), null, JsonNode.class)
        .propertyStream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  public void removeIf(Setting kind, Predicate<String> unwanted) throws Problem {
    for (String name : list(kind).keySet()) {
      if (unwanted.test(name)) {
        remove(kind, name);
      }
    }
  }

  public void releaseExpiry() throws Problem {
    send("DELETE", "/expiry-hold", null);
  }

  public List<Job> jobs() throws Problem {
    return List.of(call("GET", "/jobs", null, Job[].class));
  }

  /** Returns the job, with its result, once it has ended or after a short wait. */
  public Job await(Job job) throws Problem {
    return call("GET", "/jobs/" + job.id() + "?waitMillis=10000", null, Job.class);
  }

  public Job cancel(Job job) throws Problem {
    return call("DELETE", "/jobs/" + job.id(), null, Job.class);
  }

  private void send(String method, String path, @Nullable Object body) throws Problem {
    var _ = call(method, path, body, JsonNode.class);
  }

  private <T> T call(String method, String path, @Nullable Object body, Class<T> answer)
      throws Problem {
    try {
      return connection.call(method, path, body, answer);
    } catch (StoreException e) {
      throw problemOf(e);
    }
  }

  public static Problem problemOf(StoreException failure) {
    String message = String.valueOf(failure.getMessage());
    // What the appliance itself has answered has no cause.
    if (failure.getCause() != null) {
      return Problem.waiting("ApplianceUnreachable", message);
    }
    return switch (failure.kind()) {
      case DENIED -> Problem.fault("AccessDenied", message);
      case UNAVAILABLE -> Problem.fault("Unreachable", message);
      case WRONG_KEY -> Problem.fault("WrongKey", message);
      case NOT_FOUND -> Problem.fault("NotFound", message);
      case CONFLICT, CONDITION_FAILED -> Problem.fault("Conflict", message);
      case LOCKED -> Problem.fault("Locked", message);
      case INVALID -> Problem.fault("Invalid", message);
      case FULL -> Problem.fault("VolumeFull", message);
      case DAMAGED, ARCHIVED, TOO_OLD, TOO_NEW -> Problem.fault("Unreadable", message);
      case BUSY, STOPPED -> Problem.waiting("Busy", message);
    };
  }
}
