package io.tiersift.operator.appliance;

import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Service;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.micrometer.core.instrument.MeterRegistry;
import io.tiersift.api.admin.TierState;
import io.tiersift.crds.ApplianceStatus;
import io.tiersift.crds.CloudUnit;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.crds.NameRef;
import io.tiersift.crds.ReclaimPolicy;
import io.tiersift.crds.ReplicaStatus;
import io.tiersift.engine.Store;
import io.tiersift.operator.admin.ApplianceAdmin;
import io.tiersift.operator.admin.ApplianceConnector;
import io.tiersift.operator.admin.Endpoint;
import io.tiersift.operator.admin.TierStatusFields;
import io.tiersift.operator.kube.Conditions;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.Reconciliation;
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
      new ApplianceStatus(null, null, null, null, null, null, null, null);

  private final String image;
  private final ApplianceConnector connector;

  /** Collects what a reconciliation has read. A field is null if it did not get that far. */
  private static final class Observed {
    @Nullable PersistentVolumeClaim claim;
    @Nullable StatefulSet set;
    @Nullable TierState tier;
    @Nullable ReplicaStatus replica;
  }

  public ApplianceReconciler(
      String image, ApplianceConnector connector, Duration refresh, MeterRegistry meters) {
    super(refresh, meters);
    this.image = image;
    this.connector = connector;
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
        watches.others(CloudUnit.class, DeletedUnits::belongsTo, (_, _) -> false));
  }

  private static Stream<String> secretsOf(DedupAppliance appliance) {
    return Stream.of(
            Stream.of(KeySecret.nameFor(appliance), new Endpoint(appliance).rootSecret()),
            Stream.ofNullable(appliance.getSpec().tlsSecretRef()).map(NameRef::name),
            ApplianceReplica.secretsOf(appliance),
            ClientSecrets.namesIn(appliance))
        .flatMap(names -> names);
  }

  @Override
  protected ReclaimPolicy policyOf(DedupAppliance appliance) {
    return appliance.getSpec().reclaimPolicy();
  }

  @Override
  protected ApplianceStatus converge(Reconciliation<DedupAppliance> reconciliation) {
    Conditions conditions = reconciliation.conditions();
    Observed observed = new Observed();
    // A pod that runs is configured even while the spec cannot be applied to it.
    var _ =
        conditions.attempt(
            ApplianceSettings.CONFIGURED, () -> applyChildren(reconciliation, observed));
    if (!conditions.attempt(Endpoint.SERVING, () -> configure(reconciliation, observed))) {
      conditions.fail(
          ApplianceSettings.CONFIGURED,
          Problem.waiting("NotServing", "the appliance is not serving"));
    }
    PersistentVolumeClaim claim = observed.claim;
    if (claim != null) {
      var _ = conditions.attempt(VOLUME_SIZED, () -> new StoreClaim(reconciliation).grow(claim));
    }
    conditions.readyIf(Endpoint.SERVING, ApplianceSettings.CONFIGURED);
    return statusOf(reconciliation, observed);
  }

  /**
   * Creates or updates the appliance's objects. The key comes before the claim, so that a claim
   * without a key always means a lost key.
   */
  private void applyChildren(Reconciliation<DedupAppliance> reconciliation, Observed observed)
      throws Problem {
    KeySecret.Key key = new KeySecret(reconciliation).ensure();
    observed.claim = new StoreClaim(reconciliation).ensure(key);
    SecretData root = new ClientSecrets(reconciliation).root();
    new EndpointService(reconciliation).apply();
    observed.set = new ApplianceStatefulSet(reconciliation, image).apply(key.secret(), root);
  }

  private void configure(Reconciliation<DedupAppliance> reconciliation, Observed observed)
      throws Problem {
    ApplianceStatefulSet set = new ApplianceStatefulSet(reconciliation, image);
    set.requireRolledOut(observed.set == null ? set.existing() : observed.set);
    ApplianceAdmin api = connector.connect(reconciliation.resource(), reconciliation.secrets());
    // If it does not answer, each setting would wait for that in turn.
    var _ = api.tier(Store.ACTIVE_TIER);
    new ApplianceSettings(reconciliation, api).apply();
    observed.tier = api.tier(Store.ACTIVE_TIER);
    observed.replica = new ApplianceReplica(reconciliation).observe(api);
    api.integrity()
        .ifPresent(
            integrity ->
                reconciliation
                    .conditions()
                    .attempt(IntactCondition.INTACT, () -> IntactCondition.require(integrity)));
  }

  @Override
  protected ApplianceStatus unchangedStatus(Reconciliation<DedupAppliance> reconciliation) {
    return statusOf(reconciliation, new Observed());
  }

  private static ApplianceStatus statusOf(
      Reconciliation<DedupAppliance> reconciliation, Observed observed) {
    DedupAppliance appliance = reconciliation.resource();
    ApplianceStatus before = Objects.requireNonNullElse(appliance.getStatus(), NEW);
    TierState tier = observed.tier;
    return new ApplianceStatus(
        appliance.getMetadata().getGeneration(),
        reconciliation.conditions().all(),
        new Endpoint(appliance).url(),
        observed.claim == null
            ? before.capacity()
            : Objects.toString(StoreClaim.capacityOf(observed.claim), null),
        tier == null ? before.space() : TierStatusFields.space(tier, before.space()),
        tier == null ? before.lastClean() : TierStatusFields.outcome(tier.history().lastClean()),
        tier == null ? before.running() : TierStatusFields.running(tier),
        tier == null ? before.replication() : observed.replica);
  }

  @Override
  protected boolean hasWorkInProgress(ApplianceStatus status) {
    return Conditions.isTrue(status, Endpoint.SERVING)
        && (status.space() == null || !List.of().equals(status.running()));
  }

  @Override
  protected void reclaim(Reconciliation<DedupAppliance> reconciliation) throws Problem {
    new ApplianceReclaim(reconciliation, connector).run();
  }
}
