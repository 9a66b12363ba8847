package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.attempting;
import static io.tiersift.engine.internal.env.Failures.translating;

import io.tiersift.api.engine.IntegrityOperations;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.PolicyListener;
import io.tiersift.api.engine.TieringOperations;
import io.tiersift.api.pods.Peers;
import io.tiersift.api.retention.AgeRule;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.PolicyReport;
import io.tiersift.engine.ProbeReport;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.internal.catalog.MoveQueue;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectSelection;
import io.tiersift.engine.internal.catalog.ReplicaGate;
import io.tiersift.engine.internal.catalog.UnitList;
import io.tiersift.engine.internal.catalog.UnitRecord;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.gc.mark.Collector;
import io.tiersift.engine.internal.integrity.Integrity;
import io.tiersift.engine.internal.tiering.move.BatchedMove;
import io.tiersift.engine.internal.tiering.move.Estimation;
import io.tiersift.engine.internal.tiering.move.Move;
import io.tiersift.engine.internal.tiering.move.MoveQueueDrain;
import io.tiersift.engine.internal.tiering.policy.PolicyRun;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.engine.internal.tiering.unit.AddressChange;
import io.tiersift.engine.internal.tiering.unit.Recovery;
import io.tiersift.engine.internal.tiering.unit.UnitCreation;
import io.tiersift.engine.internal.tiering.unit.UnitRemoval;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.io.task.Locks;
import java.util.List;
import java.util.concurrent.locks.Lock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Carries out the calls on units, moves and policies. */
record EmbeddedTiering(
    StoreDirectory directory,
    Namespace namespace,
    Tiers tiers,
    Collector collector,
    Supplier<Peers> peers,
    Integrity integrity,
    Lock administration,
    Environment env)
    implements TieringOperations {
  @Override
  public List<UnitInfo> units() throws StoreException {
    return translating(
        "list units",
        () -> new UnitList(directory.catalog()).all().stream().map(UnitRecord::info).toList());
  }

  @Override
  public boolean hasUnitInAnyState(String name) throws StoreException {
    return translating("list units", () -> new UnitList(directory.catalog()).find(name) != null);
  }

  @Override
  public ProbeReport addUnit(String name, String url) throws StoreException {
    return administer(
        "add unit " + name,
        () -> new UnitCreation(tiers, directory.keys(), directory.catalog(), env).run(name, url));
  }

  @Override
  public ProbeReport setUnitUrl(String name, String url) throws StoreException {
    return administer("change unit " + name, () -> addressChange().run(name, url, false));
  }

  @Override
  public void proveUnitUrl(String name, String url) throws StoreException {
    var _ = administer("change unit " + name, () -> addressChange().run(name, url, true));
  }

  private AddressChange addressChange() {
    return new AddressChange(tiers, directory.keys(), directory.catalog(), env);
  }

  @Override
  public RecoveryReport recover(RecoverOptions options, OperationControl control)
      throws StoreException {
    return administer(
        "recover",
        () ->
            new Recovery(tiers, directory.keys(), directory.catalog(), env, options, control)
                .run());
  }

  @Override
  public List<String> removeUnit(String name, OperationControl control) throws StoreException {
    return administer(
        "remove unit " + name,
        () ->
            new UnitRemoval(tiers, directory.catalog(), collector, peers.get(), control).run(name));
  }

  private <T> T administer(String action, IoSupplier<T> work) throws StoreException {
    return translating(
        action,
        () -> {
          ReplicaGate replica = directory.catalog().replica();
          replica.admitChange();
          T outcome = Locks.holding(administration, work);
          replica.acknowledge();
          return outcome;
        });
  }

  @Override
  public void requireConnection(String unit) throws StoreException {
    attempting("reach unit " + unit, () -> tiers.unit(unit).requireConnection());
  }

  @Override
  public MoveReport move(List<String> names, MoveOptions options, OperationControl control)
      throws StoreException {
    return translating(
        options.tier().equals(Store.ACTIVE_TIER) ? "recall" : "move to " + options.tier(),
        () -> {
          var _ = tiers.get(options.tier());
          return BatchedMove.run(
              ObjectSelection.of(
                  directory.catalog(),
                  names,
                  false,
                  options.oldVersions()
                      ? ObjectSelection.Scope.ALL
                      : ObjectSelection.Scope.CURRENT),
              env.settings().objectsPerMove(),
              batch -> {
                Move move = new Move(namespace, tiers, options, control);
                // A second run passes over the objects that the first has moved, and reports on
                // both.
                return integrity.mendingAndRetrying(
                    () -> move.run(batch),
                    IntegrityOperations.DEFAULT_EGRESS_BUDGET_BYTES,
                    control);
              });
        });
  }

  @Override
  public Estimate estimate(List<String> names, @Nullable String unit, OperationControl control)
      throws StoreException {
    return translating(
        "estimate",
        () ->
            new Estimation(tiers, unit, control)
                .run(
                    ObjectSelection.of(
                        directory.catalog(), names, true, ObjectSelection.Scope.CURRENT)));
  }

  @Override
  public PolicyReport apply(List<AgeRule> rules, OperationControl control, PolicyListener listener)
      throws StoreException {
    return translating(
        "apply the policies",
        () -> new PolicyRun(directory.catalog(), tiers, rules, env, control, listener).run());
  }

  @Override
  public boolean hasWaitingObjects(String tier) throws StoreException {
    return translating(
        "read the catalog",
        () -> !new MoveQueue(directory.catalog()).page(tier, null, 1).isEmpty());
  }

  @Override
  public MoveReport moveWaiting(MoveOptions options, OperationControl control)
      throws StoreException {
    return translating(
        "move to " + options.tier(),
        () ->
            new MoveQueueDrain(
                    new MoveQueue(directory.catalog()), namespace, tiers, options, control)
                .run());
  }
}
