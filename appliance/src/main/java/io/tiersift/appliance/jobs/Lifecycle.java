package io.tiersift.appliance.jobs;

import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.Policy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A bucket's S3 lifecycle rules.
 *
 * @param bucketCreated when the bucket was created, so that the rules never apply to the objects of
 *     a later bucket of the same name
 */
public record Lifecycle(Instant bucketCreated, List<Rule> rules) {
  /** A move to a unit. */
  public record Transition(int days, String unit) {}

  /** A rule for the keys with a prefix. */
  public record Rule(
      String id,
      String prefix,
      boolean enabled,
      List<Transition> transitions,
      @Nullable Integer expireDays,
      @Nullable Integer abortDays) {}

  Stream<Policy> policies(String bucket) {
    List<Policy> policies = new ArrayList<>();
    for (Rule rule : rules.stream().filter(Rule::enabled).toList()) {
      String prefix = bucket + "/" + rule.prefix();
      rule.transitions()
          .forEach(
              to ->
                  policies.add(
                      Policy.move(prefix, Duration.ofDays(to.days()), MoveOptions.to(to.unit()))));
      if (rule.expireDays() != null) {
        policies.add(Policy.expire(prefix, Duration.ofDays(rule.expireDays())));
      }
    }
    return policies.stream();
  }

  /**
   * Returns the shortest time after which a rule aborts a multipart upload of this key, if any rule
   * does.
   */
  Optional<Duration> lifeOfUpload(String key) {
    return rules.stream()
        .filter(rule -> rule.enabled() && key.startsWith(rule.prefix()))
        .flatMap(rule -> Stream.ofNullable(rule.abortDays()))
        .min(Comparator.naturalOrder())
        .map(Duration::ofDays);
  }
}
