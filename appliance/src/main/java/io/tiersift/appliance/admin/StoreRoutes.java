package io.tiersift.appliance.admin;

import static java.util.Objects.requireNonNull;

import io.tiersift.appliance.jobs.Policies;
import io.tiersift.appliance.tiers.Units;
import io.tiersift.client.Api;
import io.tiersift.engine.ProbeReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.RotationReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.server.ServedStore;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/** The calls on units, buckets and the master key. Each PUT and DELETE may be repeated. */
record StoreRoutes(ServedStore store, Units units, Policies policies) {
  List<Route> routes() {
    return List.of(
        new Route("GET", "/space", _ -> store.space(Progress.NONE)),
        new Route("GET", "/integrity", _ -> units.integrity()).forReadersOfAll(),
        new Route("GET", "/units", _ -> store.units()),
        new Route(
            "GET",
            "/units/{name}",
            call ->
                units
                    .find(call.name())
                    .orElseThrow(
                        () ->
                            new StoreException(
                                Kind.NOT_FOUND,
                                "there is no unit named "
                                    + call.name()
                                    + "; cloud ls lists them"))),
        new Route("PUT", "/units/{name}", this::putUnit),
        new Route("DELETE", "/units/{name}", this::deleteUnit),
        new Route("GET", "/buckets", _ -> store.buckets()),
        new Route("PUT", "/buckets/{name}", this::putBucket),
        new Route("DELETE", "/buckets/{name}", this::deleteBucket),
        new Route("GET", "/master-key", this::exportKey),
        new Route("POST", "/master-key/rotate", this::rotateKey));
  }

  private Object putUnit(AdminCall call) throws IOException {
    String url = call.body(Api.UnitSpec.class).url();
    Optional<UnitInfo> same = units.find(call.name()).filter(unit -> unit.url().equals(url));
    if (same.isPresent() && !call.head().parameter("new").equals("true")) {
      return new ProbeReport(same.get(), List.of());
    }
    ProbeReport report = store.addUnit(call.name(), url);
    call.audit(true, "PutUnit", call.name());
    return report;
  }

  private Object deleteUnit(AdminCall call) throws IOException {
    boolean exists = units.find(call.name()).isPresent();
    List<String> warnings = exists ? units.remove(call.name(), Progress.NONE) : List.of();
    call.audit(exists, "DeleteUnit", call.name());
    return new Api.Warnings(warnings);
  }

  private Object putBucket(AdminCall call) throws IOException {
    Duration lock = call.body(Api.BucketSpec.class).retentionLock();
    boolean creates = store.bucket(call.name()).isEmpty();
    boolean locks = lock != null && !lock.equals(store.retentionLock(call.name()));
    List<String> warnings = locks ? store.lockBucket(call.name(), requireNonNull(lock)) : List.of();
    if (creates) {
      store.createBucket(call.name());
    }
    call.audit(creates || locks, "PutBucket", call.name());
    return new Api.Warnings(warnings);
  }

  private Object deleteBucket(AdminCall call) throws IOException {
    boolean exists = store.bucket(call.name()).isPresent();
    if (exists) {
      policies.removeBucket(call.name());
    }
    call.audit(exists, "DeleteBucket", call.name());
    return Route.DONE;
  }

  private Object exportKey(AdminCall call) throws IOException {
    if (!call.exchange().isConfidential()) {
      throw new StoreException(Kind.DENIED, "the master key is sent only over TLS or loopback");
    }
    call.audit(true, "ExportMasterKey", "");
    call.exchange().header("Cache-Control", "no-store");
    return new Api.MasterKeyText(store.exportKey());
  }

  private Object rotateKey(AdminCall call) throws IOException {
    RotationReport report = store.rotateKey();
    call.audit(true, "RotateMasterKey", "");
    return new Api.Rotation(Objects.toString(report.retiredKeyFile(), null), report.warnings());
  }
}
