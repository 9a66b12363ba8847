package io.tiersift.operator.appliance;

import io.tiersift.client.Task;
import io.tiersift.crds.ApplianceSpec;
import io.tiersift.crds.BucketSpec;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.crds.Formats;
import io.tiersift.engine.CheckOptions;
import io.tiersift.operator.admin.AdminApi;
import io.tiersift.operator.admin.AdminApi.Setting;
import io.tiersift.operator.admin.Endpoint;
import io.tiersift.operator.admin.Requests;
import io.tiersift.operator.admin.SettingNames;
import io.tiersift.operator.kube.Conditions;
import io.tiersift.operator.kube.Pass;
import io.tiersift.operator.kube.Problem;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Tells an appliance of its buckets and schedules. A setting that it refuses holds up no other. */
record ApplianceSettings(Pass<DedupAppliance> pass, AdminApi api) {
  static final String CONFIGURED = "Configured";

  void apply() {
    ApplianceSpec spec = pass.resource().getSpec();

    attempt(() -> removeOfBucketsWithout(Setting.KEYS, BucketSpec::secret));
    attempt(new ClientSecrets(pass)::removeUnwanted);
    for (BucketSpec bucket : spec.buckets()) {
      attempt(
          () ->
              api.putBucket(
                  bucket.name(),
                  bucket.retentionLock() == null
                      ? null
                      : Formats.duration(bucket.retentionLock())));

      attempt(() -> putKey(bucket));
    }
    attempt(this::putExpiries);
    attempt(() -> api.putShare(spec.cleaning().sharePercent()));
    attempt(() -> schedule("clean", spec.cleaning().schedule(), Task.Clean.ofActiveTier()));
    attempt(
        () ->
            api.putIncremental(
                "incremental",
                Formats.delay(spec.cleaning().incrementalAfter()),
                Task.Clean.ofActiveTier()));
    attempt(() -> schedule("policies", spec.policySchedule(), new Task.Policies()));
    attempt(() -> schedule("check", spec.checkSchedule(), Task.Check.of(CheckOptions.defaults())));
    attempt(new DepartedUnits(pass, api)::removeSettings);
    attempt(() -> new Requests(pass, api).serve("clean", "k8s.clean", Task.Clean.ofActiveTier()));
  }

  private void attempt(Conditions.Step step) {
    var _ = pass.conditions().attempt(CONFIGURED, step);
  }

  private void removeOfBucketsWithout(Setting kind, Function<BucketSpec, @Nullable Object> field)
      throws Problem {
    Set<String> wanted =
        pass.resource().getSpec().buckets().stream()
            .filter(bucket -> field.apply(bucket) != null)
            .map(bucket -> SettingNames.ofBucket(bucket.name()))
            .collect(Collectors.toSet());
    api.removeIf(kind, name -> SettingNames.isOfBucket(name) && !wanted.contains(name));
  }

  private void putExpiries() throws Problem {
    removeOfBucketsWithout(Setting.POLICIES, BucketSpec::expireAfter);
    for (BucketSpec bucket : pass.resource().getSpec().buckets()) {
      putExpiry(bucket);
    }
    api.releaseExpiry();
  }

  private void putExpiry(BucketSpec bucket) throws Problem {
    if (bucket.expireAfter() != null) {
      api.put(
          Setting.POLICIES,
          SettingNames.ofBucket(bucket.name()),
          Map.of(
              "prefix",
              bucket.name() + "/",
              "olderThan",
              Formats.duration(bucket.expireAfter()),
              "expire",
              true));
    }
  }

  private void putKey(BucketSpec bucket) throws Problem {
    BucketSpec.Access access = bucket.secret();
    if (access != null) {
      api.put(
          Setting.KEYS,
          SettingNames.ofBucket(bucket.name()),
          Map.of(
              "secret",
              new ClientSecrets(pass).of(bucket, access).get(Endpoint.SECRET_KEY),
              "buckets",
              List.of(bucket.name()),
              "permissions",
              access.permissions().stream().map(Enum::name).toList()));
    }
  }

  private void schedule(String name, String cron, Task task) throws Problem {
    api.put(
        Setting.SCHEDULES,
        name,
        new AdminApi.Schedule(cron, pass.resource().getSpec().timeZone(), task));
  }
}
