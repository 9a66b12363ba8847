package io.tiersift.engine.internal.tiering.policy;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.PolicyListener;
import io.tiersift.api.engine.Precondition;
import io.tiersift.api.engine.Removal;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.Policy;
import io.tiersift.engine.PolicyReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.tiering.move.Move;
import io.tiersift.engine.internal.tiering.move.OldestFirst;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/** Applies some policies to the whole namespace, once. */
public final class PolicyRun {

  private final Namespace namespace;
  private final Tiers tiers;
  private final PolicyRules rules;
  private final Settings settings;
  private final OperationControl control;
  private final PolicyListener listener;
  private final Map<Policy, OldestFirst> due = new LinkedHashMap<>();
  private final Map<Policy, String> failures = new LinkedHashMap<>();
  private long expired;
  private long moved;
  private long locked;

  public PolicyRun(
      Namespace namespace,
      Tiers tiers,
      List<Policy> policies,
      Environment env,
      OperationControl control,
      PolicyListener listener) {
    this.listener = listener;
    this.namespace = namespace;
    this.tiers = tiers;
    this.control = control;
    rules = new PolicyRules(List.copyOf(policies), env.clock().instant());
    settings = env.settings();
  }

  /**
   * Expires objects, and then moves those that are due. Expiry comes first, so that no unit can
   * hold it up, and nothing is moved only to be removed.
   */
  public PolicyReport run() throws IOException {
    forEachPage("expire", rules.prefixesOf(policy -> policy.moveOptions() == null), this::expire);
    Predicate<Policy> scansFor = policy -> policy.moveOptions() != null;
    do {
      Predicate<Policy> wanted = scansFor;
      forEachPage("select", rules.prefixesOf(wanted), page -> collectMoves(page, wanted));
      for (Policy policy : List.copyOf(due.keySet())) {
        moveBatch(policy);
      }
      // Those that are left have more objects than one batch holds.
      scansFor = Set.copyOf(due.keySet())::contains;
    } while (!due.isEmpty());
    return new PolicyReport(expired, moved, locked, List.copyOf(failures.values()));
  }

  private void forEachPage(
      String phase, List<String> prefixes, IoConsumer<List<ObjectRecord>> visitor)
      throws IOException {
    Phases phases = new Phases(control);
    phases.begin(phase, 0);
    for (String prefix : prefixes) {
      for (List<ObjectRecord> page = namespace.list(prefix, "", settings.recordsPerPage());
          !page.isEmpty();
          page = namespace.list(prefix, page.getLast().name(), settings.recordsPerPage())) {
        phases.advance(page.size());
        visitor.accept(page);
      }
    }
  }

  private void expire(List<ObjectRecord> page) throws IOException {
    Map<ObjectId, Precondition> old = new LinkedHashMap<>();
    rules
        .expired(page.stream().map(ObjectRecord::info).toList())
        .forEach(object -> old.put(ObjectId.of(object), Precondition.NotRewritten.since(object)));
    if (!old.isEmpty()) {
      Removal outcome = namespace.removeEach(old);
      outcome.removed().forEach(listener::expired);
      expired += outcome.removed().size();
      for (StoreException why : outcome.refused().values()) {
        switch (why.kind()) {
          case CONDITION_FAILED -> {}
          // An incomplete catalog may have lost a lock.
          case LOCKED, DAMAGED -> locked++;
          default -> throw why;
        }
      }
    }
  }

  private void collectMoves(List<ObjectRecord> page, Predicate<Policy> wanted) {
    for (ObjectRecord object : page) {
      rules
          .moveFor(object)
          .filter(wanted)
          .ifPresent(
              policy ->
                  due.computeIfAbsent(policy, _ -> new OldestFirst(settings.objectsPerMove()))
                      .offer(object));
    }
  }

  private void moveBatch(Policy policy) throws IOException {
    MoveOptions options = requireNonNull(policy.moveOptions());
    OldestFirst batches = requireNonNull(due.get(policy));
    if (!batches.needsAnotherScan()) {
      due.remove(policy);
    }
    List<ObjectRecord> objects =
        batches.take(Comparator.comparing(ObjectRecord::name, Names.ORDER));
    try {
      MoveReport report = new Move(namespace, tiers, options, control).run(objects);
      moved += report.moved().size();
      listener.moved(options.tier(), report);
    } catch (IOException e) {
      if (Failures.kindOf(e) == StoreException.Kind.STOPPED) {
        throw e;
      }
      StoreException why = Failures.translate("move to " + options.tier(), e);
      due.remove(policy);
      failures.put(policy, String.valueOf(why.getMessage()));
      listener.failedToMove(options.tier(), why);
    }
  }
}
