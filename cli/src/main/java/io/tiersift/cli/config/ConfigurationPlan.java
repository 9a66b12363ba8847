package io.tiersift.cli.config;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Grant;
import io.tiersift.api.admin.PolicySpec;
import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.manage.Management;
import io.tiersift.api.manage.SettingRules;
import io.tiersift.engine.StoreException;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.io.task.IoSupplier;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The steps that bring the settings in line with a configuration. Making it changes nothing, and
 * finds each fault that can be known beforehand.
 */
public final class ConfigurationPlan {
  /** One change, which returns its warnings. */
  public record Step(Action action, String section, String name, IoSupplier<List<String>> change) {}

  /** What a step does. */
  public enum Action {
    ADD,
    CHANGE,
    REMOVE
  }

  /** Puts a setting of one kind. */
  private interface Put<T> {
    List<String> run(String name, T value) throws StoreException;
  }

  private final Management management;
  private final BackupStore store;
  private final List<Step> steps = new ArrayList<>();

  private ConfigurationPlan(Management management) {
    this.management = management;
    store = management.store();
  }

  /**
   * Returns the steps, in an order in which locks come before the policies that they hold off, and
   * keys after the replica.
   *
   * @param variables has the secrets that the configuration names
   */
  public static List<Step> of(
      Configuration wanted, Management management, Map<String, String> variables)
      throws StoreException {
    ConfigurationPlan plan = new ConfigurationPlan(management);
    Configuration present = Configuration.of(management);
    plan.planReplica(wanted.replication(), present.replication());
    plan.planUnits(wanted.units(), requireNonNull(present.units()));
    plan.planBuckets(wanted.buckets(), requireNonNull(present.buckets()));
    plan.planKeys(wanted.accessKeys(), requireNonNull(present.accessKeys()), variables);
    requireWholeBuckets(wanted.policies(), requireNonNull(present.policies()));
    plan.planSection(
        "policies",
        wanted.policies(),
        requireNonNull(present.policies()),
        management::putPolicy,
        management::removePolicy);
    plan.planSection(
        "schedules",
        wanted.schedules(),
        requireNonNull(present.schedules()),
        management::putSchedule,
        management::removeSchedule);
    Api.Share share = wanted.share();
    if (share != null && !share.equals(present.share())) {
      plan.addSilent(Action.CHANGE, "share", "percent", () -> management.putShare(share));
    }
    return plan.steps;
  }

  /** The prefix {@code pg} would also expire the backups in the bucket {@code pg-prod}. */
  private static void requireWholeBuckets(
      @Nullable Map<String, PolicySpec> wanted, Map<String, PolicySpec> present)
      throws StoreException {
    for (Map.Entry<String, PolicySpec> named : entriesOf(wanted)) {
      PolicySpec policy = named.getValue();
      if (policy.expire()
          && !policy.prefix().contains("/")
          && !policy.equals(present.get(named.getKey()))) {
        throw refusal(
            "policies." + named.getKey(),
            "an expiry's prefix names a bucket with its slash, such as postgres/");
      }
    }
  }

  private void planReplica(Api.@Nullable ReplicaSpec wanted, Api.@Nullable ReplicaSpec present) {
    if (wanted != null && (present == null || !wanted.settings().equals(present.settings()))) {
      addSilent(actionOn(present), "replication", "url", () -> store.setReplica(wanted.settings()));
    }
  }

  private void planUnits(
      @Nullable Map<String, Api.UnitSpec> wanted, Map<String, Api.UnitSpec> present)
      throws StoreException {
    for (Map.Entry<String, Api.UnitSpec> unit : entriesOf(wanted)) {
      String name = unit.getKey();
      if (!present.containsKey(name)) {
        addSilent(Action.ADD, "units", name, () -> store.addUnit(name, unit.getValue().url()));
      } else if (!unit.getValue().equals(present.get(name))) {
        addSilent(
            Action.CHANGE, "units", name, () -> store.setUnitUrl(name, unit.getValue().url()));
      }
    }
  }

  private void planBuckets(
      @Nullable Map<String, Api.BucketSpec> wanted, Map<String, Api.BucketSpec> present)
      throws StoreException {
    for (Map.Entry<String, Api.BucketSpec> bucket : entriesOf(wanted)) {
      String name = bucket.getKey();
      BucketUpdate update = new BucketUpdate(name, present.get(name), bucket.getValue());
      Optional<String> fault = update.fault();
      if (fault.isPresent()) {
        throw refusal("buckets." + name, fault.get());
      }
      if (update.changesAnything()) {
        steps.add(
            new Step(actionOn(present.get(name)), "buckets", name, () -> update.applyTo(store)));
      }
    }
  }

  private void planKeys(
      @Nullable Map<String, Configuration.Key> wanted,
      Map<String, Configuration.Key> present,
      Map<String, String> variables)
      throws StoreException {
    Map<String, Grant> withSecrets = new HashMap<>();
    for (Map.Entry<String, Configuration.Key> key : entriesOf(wanted)) {
      String place = "accessKeys." + key.getKey();
      String variable = key.getValue().secretFrom();
      if (variable != null) {
        // The errors leave the variable's name out, since it may be a secret that was put there.
        String secret = variables.get(variable);
        if (secret == null) {
          throw refusal(place, "the environment variable that secretFrom names is not set");
        }
        try {
          withSecrets.put(key.getKey(), key.getValue().rights().withSecret(secret));
        } catch (IllegalArgumentException e) {
          throw refusal(
              place,
              "the variable that secretFrom names must hold its secret, and " + e.getMessage());
        }
      } else if (!present.containsKey(key.getKey())) {
        throw refusal(
            place, "a new key needs secretFrom, the name of a variable that holds its secret");
      }
    }
    planSection(
        "accessKeys",
        wanted,
        present,
        (name, key) ->
            withSecrets.containsKey(name)
                ? management.putKey(name, withSecrets.get(name))
                : management.putRights(name, key.rights()),
        management::removeKey);
  }

  private <T> void planSection(
      String section,
      @Nullable Map<String, T> wanted,
      Map<String, T> present,
      Put<T> put,
      IoConsumer<String> remove)
      throws StoreException {
    if (wanted == null) {
      return;
    }
    for (String name : present.keySet()) {
      if (!wanted.containsKey(name)) {
        addSilent(Action.REMOVE, section, name, () -> remove.accept(name));
      }
    }
    Set<String> earlier = new HashSet<>();
    for (Map.Entry<String, T> setting : wanted.entrySet()) {
      String name = setting.getKey();
      try {
        SettingRules.requireRoom(name, earlier);
      } catch (StoreException e) {
        throw refusal(section + "." + name, String.valueOf(e.getMessage()));
      }
      earlier.add(name);
      if (!setting.getValue().equals(present.get(name))) {
        steps.add(
            new Step(
                actionOn(present.get(name)),
                section,
                name,
                () -> put.run(name, setting.getValue())));
      }
    }
  }

  private void addSilent(Action action, String section, String name, IoRunnable change) {
    steps.add(
        new Step(
            action,
            section,
            name,
            () -> {
              change.run();
              return List.of();
            }));
  }

  private static <T> Set<Map.Entry<String, T>> entriesOf(@Nullable Map<String, T> section) {
    return section == null ? Set.of() : section.entrySet();
  }

  private static Action actionOn(@Nullable Object present) {
    return present == null ? Action.ADD : Action.CHANGE;
  }

  private static StoreException refusal(String place, String why) {
    return new StoreException(
        StoreException.Kind.INVALID, place + ": " + why + "; nothing was changed");
  }
}
