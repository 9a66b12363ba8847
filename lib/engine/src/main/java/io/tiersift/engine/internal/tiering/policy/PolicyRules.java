package io.tiersift.engine.internal.tiering.policy;

import io.tiersift.api.retention.RetentionRule;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Policy;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Decides whether a set of policies expires or moves an object, as of one instant. */
record PolicyRules(List<Policy> policies, Instant now) {
  // However eager the policy, whoever recalled an object gets time to use it.
  private static final Duration LEAST_STAY_AFTER_RECALL = Duration.ofDays(1);

  /** Returns the objects of a page that some expiry policy no longer wants. */
  Set<ObjectInfo> expired(List<ObjectInfo> page) {
    Set<ObjectInfo> expired = new LinkedHashSet<>();
    for (Policy policy : policies) {
      if (policy.moveOptions() == null) {
        List<ObjectInfo> series =
            page.stream().filter(object -> object.name().startsWith(policy.prefix())).toList();
        expired.addAll(new RetentionRule.MaxAge(policy.olderThan()).unwanted(series, now));
      }
    }
    return expired;
  }

  /**
   * Returns the policy that should move an object now, if any. Of the moves that are due, the one
   * for the greatest age wins, and then the one with the longest prefix. An object that waits for
   * the tier of its storage class is left to go there.
   */
  Optional<Policy> moveFor(ObjectRecord object) {
    if (object.wantedTier() != null) {
      return Optional.empty();
    }
    return covering(object)
        .filter(policy -> policy.moveOptions() != null && isDue(policy, object))
        .max(
            Comparator.comparing(Policy::olderThan)
                .thenComparingInt(policy -> policy.prefix().length()))
        .filter(policy -> !targets(policy, object.tier()) && mayLeave(object, policy));
  }

  /**
   * Whether a policy may take an object out of its tier. An object leaves a unit, which costs
   * egress, only if a policy for younger objects targets that unit. A recalled object stays in the
   * active tier for the policy's age, and at least a day.
   */
  private boolean mayLeave(ObjectRecord object, Policy policy) {
    if (!object.tier().equals(Store.ACTIVE_TIER)) {
      return covering(object)
          .anyMatch(
              other ->
                  targets(other, object.tier())
                      && other.olderThan().compareTo(policy.olderThan()) < 0);
    }
    Duration stay = Collections.max(List.of(policy.olderThan(), LEAST_STAY_AFTER_RECALL));
    return object.recalledMillis() == ObjectRecord.NEVER
        || since(object.recalledMillis()).compareTo(stay) >= 0;
  }

  private Stream<Policy> covering(ObjectRecord object) {
    return policies.stream().filter(policy -> object.name().startsWith(policy.prefix()));
  }

  private boolean isDue(Policy policy, ObjectRecord object) {
    Duration age = since(object.content().modifiedMillis());
    return age.compareTo(policy.olderThan()) >= 0
        && (policy.youngerThan() == null || age.compareTo(policy.youngerThan()) < 0);
  }

  private static boolean targets(Policy policy, String tier) {
    return policy.moveOptions() != null && policy.moveOptions().tier().equals(tier);
  }

  private Duration since(long millis) {
    return Duration.between(Instant.ofEpochMilli(millis), now);
  }

  /**
   * Returns the prefixes under which some policies can apply. None starts with another, so that no
   * object is under two.
   */
  List<String> prefixesOf(Predicate<Policy> which) {
    List<String> prefixes = new ArrayList<>();
    for (String prefix : policies.stream().filter(which).map(Policy::prefix).sorted().toList()) {
      if (prefixes.isEmpty() || !prefix.startsWith(prefixes.getLast())) {
        prefixes.add(prefix);
      }
    }
    return prefixes;
  }
}
