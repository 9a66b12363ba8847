package io.tiersift.operator.appliance;

import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.micrometer.core.instrument.MeterRegistry;
import io.tiersift.client.TierState;
import io.tiersift.crds.ApplianceStatus;
import io.tiersift.crds.CloudUnit;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.crds.NameRef;
import io.tiersift.crds.ReclaimPolicy;
import io.tiersift.engine.Store;
import io.tiersift.operator.admin.AdminApi;
import io.tiersift.operator.admin.Endpoint;
import io.tiersift.operator.admin.Figures;
import io.tiersift.operator.kube.Conditions;
import io.tiersift.operator.kube.Pass;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.ResourceReconciler;
import io.tiersift.operator.kube.SecretData;
import io.tiersift.operator.kube.Watches;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs an appliance for each DedupAppliance. */
@ControllerConfiguration(name = "dedupappliance")
public final class ApplianceReconciler extends ResourceReconciler<DedupAppliance, ApplianceStatus> {
  private static final String VOLUME_SIZED = "VolumeSized";
  private static final ApplianceStatus NEW =
      new ApplianceStatus(null, null, null, null, null, null, null);

  private final String image;

  /** What a pass has got to see, if it came that far. */
  private static final class Seen {
    @Nullable PersistentVolumeClaim claim;
    @Nullable StatefulSet set;
    @Nullable TierState tier;
  }

  public ApplianceReconciler(String image, Duration refresh, MeterRegistry meters) {
    super(refresh, meters);
    this.image = image;
  }

  @Override
  public List<EventSource<?, DedupAppliance>> prepareEventSources(
      EventSourceContext<DedupAppliance> context) {
    Watches<DedupAppliance> watches = new Watches<>(context);
    return List.of(
        watches.children(StatefulSet.class),
        watches.children(Service.class),
        watches.children(PersistentVolumeClaim.class),
        watches.secrets(ApplianceReconciler::secretsOf),
        watches.others(CloudUnit.class, DepartedUnits::belongsTo, (_, _) -> false));
  }

  private static Stream<String> secretsOf(DedupAppliance appliance) {
    return Stream.of(
            Stream.of(KeySecret.nameFor(appliance), new Endpoint(appliance).rootSecret()),
            Stream.ofNullable(appliance.getSpec().tlsSecretRef()).map(NameRef::name),
            ClientSecrets.namesIn(appliance))
        .flatMap(names -> names);
  }

  @Override
  protected ReclaimPolicy policyOf(DedupAppliance appliance) {
    return appliance.getSpec().reclaimPolicy();
  }

  @Override
  protected ApplianceStatus converge(Pass<DedupAppliance> pass) {
    Conditions conditions = pass.conditions();
    Seen seen = new Seen();
    // A pod that runs is configured even while the spec cannot be applied to it.
    var _ = conditions.attempt(ApplianceSettings.CONFIGURED, () -> applyChildren(pass, seen));
    if (!conditions.attempt(Endpoint.SERVING, () -> configure(pass, seen))) {
      conditions.fail(
          ApplianceSettings.CONFIGURED,
          Problem.waiting("NotServing", "the appliance is not serving"));
    }
    PersistentVolumeClaim claim = seen.claim;
    if (claim != null) {
      var _ = conditions.attempt(VOLUME_SIZED, () -> new StoreClaim(pass).grow(claim));
    }
    conditions.readyIf(Endpoint.SERVING, ApplianceSettings.CONFIGURED);
    return statusOf(pass, seen);
  }

  /** The key comes before the claim, so that a claim without a key always means a lost key. */
  private void applyChildren(Pass<DedupAppliance> pass, Seen seen) throws Problem {
    KeySecret.Key key = new KeySecret(pass).ensure();
    seen.claim = new StoreClaim(pass).ensure(key);
    SecretData root = new ClientSecrets(pass).root();
    new EndpointService(pass).apply();
    seen.set = new ApplianceSet(pass, image).apply(key.secret(), root);
  }

  private void configure(Pass<DedupAppliance> pass, Seen seen) throws Problem {
    ApplianceSet set = new ApplianceSet(pass, image);
    set.requireRolledOut(seen.set == null ? set.existing() : seen.set);
    AdminApi api = AdminApi.of(pass.resource(), pass.secrets());
    // If it does not answer, each setting would wait for that in turn.
    var _ = api.tier(Store.ACTIVE_TIER);
    new ApplianceSettings(pass, api).apply();
    seen.tier = api.tier(Store.ACTIVE_TIER);
    api.integrity()
        .ifPresent(
            integrity ->
                pass.conditions().attempt(Intactness.INTACT, () -> Intactness.require(integrity)));
  }

  @Override
  protected ApplianceStatus unchangedStatus(Pass<DedupAppliance> pass) {
    return statusOf(pass, new Seen());
  }

  private static ApplianceStatus statusOf(Pass<DedupAppliance> pass, Seen seen) {
    DedupAppliance appliance = pass.resource();
    ApplianceStatus before = Objects.requireNonNullElse(appliance.getStatus(), NEW);
    TierState tier = seen.tier;
    return new ApplianceStatus(
        appliance.getMetadata().getGeneration(),
        pass.conditions().all(),
        new Endpoint(appliance).url(),
        seen.claim == null
            ? before.capacity()
            : Objects.toString(StoreClaim.capacityOf(seen.claim), null),
        tier == null ? before.space() : Figures.space(tier, before.space()),
        tier == null ? before.lastClean() : Figures.outcome(tier.history().lastClean()),
        tier == null ? before.running() : Figures.running(tier));
  }

  @Override
  protected boolean isAtWork(ApplianceStatus status) {
    return Conditions.isTrue(status, Endpoint.SERVING)
        && (status.space() == null || !List.of().equals(status.running()));
  }

  @Override
  protected void reclaim(Pass<DedupAppliance> pass) throws Problem {
    new ApplianceReclaim(pass).run();
  }
}
