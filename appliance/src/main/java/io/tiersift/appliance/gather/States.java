package io.tiersift.appliance.gather;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Job;
import io.tiersift.api.admin.Task;
import io.tiersift.api.admin.TierState;
import io.tiersift.api.engine.Health;
import io.tiersift.api.engine.ReplicationStatus;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.appliance.tiers.CheckHistory;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.TierSpace;
import io.tiersift.engine.UnitInfo;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Merges what the shards say of their state. Figures add up, and the worst state wins, so that one
 * shard's trouble is never hidden by the others. Each {@code missing} has a sentence for every
 * shard that did not answer.
 */
public final class States {
  private static final List<ReplicationStatus.State> FROM_THE_BEST =
      List.of(
          ReplicationStatus.State.FOLLOWING,
          ReplicationStatus.State.READ_ONLY,
          ReplicationStatus.State.COPYING,
          ReplicationStatus.State.OFF,
          ReplicationStatus.State.FAILING,
          ReplicationStatus.State.FENCED);

  private static final Comparator<TierState.Outcome> FAILED_THEN_NEWEST =
      Comparator.comparing(TierState.Outcome::succeeded)
          .thenComparing(TierState.Outcome::finished, Comparator.reverseOrder());

  private static final Comparator<Job> OPEN_THEN_FAILED_THEN_NEWEST =
      Comparator.comparing(Job::hasEnded)
          .thenComparing(job -> job.state() != Job.State.FAILED)
          .thenComparing(Job::created, Comparator.reverseOrder());

  private States() {}

  public static ReplicationStatus replication(
      Parts<ReplicationStatus> parts, List<String> missing) {
    ReplicationStatus first = parts.first();
    return new ReplicationStatus(
        Stream.concat(
                parts.stream().map(ReplicationStatus::state),
                missing.stream().map(_ -> ReplicationStatus.State.FAILING))
            .max(Comparator.comparingInt(FROM_THE_BEST::indexOf))
            .orElseThrow(),
        first.url(),
        first.mode(),
        first.bytesPerSecond(),
        first.ownerName(),
        parts.stream().mapToDouble(ReplicationStatus::lagSeconds).max().orElse(0),
        parts.sum(ReplicationStatus::lagBytes),
        parts.sum(ReplicationStatus::oneDiskBytes),
        parts.sum(ReplicationStatus::returningBytes),
        missing.isEmpty()
            ? parts.firstSentence(ReplicationStatus::problem)
            : String.join("; ", missing));
  }

  public static Api.Integrity integrity(Parts<Api.Integrity> parts, List<String> missing) {
    Parts<Health> stores = parts.map(Api.Integrity::store);
    Map<String, Health.Damage> damage = new TreeMap<>();
    stores.stream()
        .forEach(
            store ->
                store.damage().forEach((tier, found) -> damage.merge(tier, found, States::plus)));
    return new Api.Integrity(
        new Health(
            stores.stream().allMatch(Health::catalogComplete),
            Stream.concat(missing.stream(), stores.sentences(Health::catalogProblems).stream())
                .toList(),
            damage,
            stores.sentences(Health::containerProblems),
            stores.joined(Health::damagedObjects),
            // A shard without a time has no container.
            missing.isEmpty()
                ? stores.present(Health::verifiedSince).min(Comparator.naturalOrder()).orElse(null)
                : null),
        parts.sentences(Api.Integrity::unreadableSettings));
  }

  private static Health.Damage plus(Health.Damage a, Health.Damage b) {
    return new Health.Damage(a.containers() + b.containers(), a.objects() + b.objects());
  }

  /** Lists each unit that any shard has, with the URL that the user gave. */
  public static List<UnitInfo> units(Parts<List<UnitInfo>> parts) {
    return parts.mergedBy(
        units -> units,
        UnitInfo::name,
        unit ->
            new UnitInfo(
                unit.first().name(),
                applianceUrl(unit.byShard().firstKey(), unit.first().url()),
                unit.first().readOnly()));
  }

  /** Undoes {@link UnitUrl#ofShard}, for a unit that a purge has already taken from shard 0. */
  private static String applianceUrl(int shard, String url) {
    return shard == 0
        ? url
        : url.replaceFirst("^([^?]*)/" + UnitUrl.SHARDS + shard + "(?=$|\\?)", "$1");
  }

  /** Returns a sentence if the shards have a unit at different URLs. */
  public static <T> @Nullable String urlConflict(
      Parts<T> parts, Function<T, @Nullable String> field) {
    String first = url(parts, field);
    for (Map.Entry<Integer, T> part : parts.byShard().entrySet()) {
      String url = field.apply(part.getValue());
      if (url != null && !applianceUrl(part.getKey(), url).equals(first)) {
        return "a change of its URL was not finished, and shard %d keeps its data at %s; repeat the change"
            .formatted(part.getKey(), url);
      }
    }
    return null;
  }

  /** Returns the URL that the user gave a tier, if any shard has it as a unit. */
  public static <T> @Nullable String url(Parts<T> parts, Function<T, @Nullable String> field) {
    for (Map.Entry<Integer, T> part : parts.byShard().entrySet()) {
      String url = field.apply(part.getValue());
      if (url != null) {
        return applianceUrl(part.getKey(), url);
      }
    }
    return null;
  }

  /** Adds up a tier's figures from the shards that have any. */
  public static <T> @Nullable TierSpace space(
      Parts<T> parts, Function<T, @Nullable TierSpace> field) {
    return parts
        .mergedBy(
            part -> Stream.ofNullable(field.apply(part)).toList(), TierSpace::tier, Reports::space)
        .stream()
        .findFirst()
        .orElse(null);
  }

  /**
   * Merges the states of a tier. With a shard missing, it throws where the answer could say that a
   * unit is gone, since whoever removes one would then take its credentials away.
   */
  public static TierState tier(String name, Parts<TierState> parts, List<String> missing)
      throws StoreException {
    String url = url(parts, TierState::url);
    if (!missing.isEmpty() && url == null && !name.equals(Store.ACTIVE_TIER)) {
      throw new StoreException(StoreException.Kind.UNAVAILABLE, missing.getFirst());
    }
    return new TierState(
        url,
        space(parts, TierState::space),
        history(parts.map(TierState::history)),
        parts.mergedBy(TierState::jobs, job -> job.task().kind(), States::jobOfKind).stream()
            .filter(
                job -> missing.isEmpty() || !(job.task() instanceof Task.Purge && job.hasEnded()))
            .toList(),
        missing.isEmpty() ? null : missing,
        urlConflict(parts, TierState::url));
  }

  private static Job jobOfKind(Parts<Job> jobs) {
    // A unit is purged only once every shard has done its part.
    return jobs.first().task() instanceof Task.Purge
        ? JobParts.merge(jobs)
        : JobParts.named(jobs.map(List::of)).stream()
            .min(OPEN_THEN_FAILED_THEN_NEWEST)
            .orElseThrow();
  }

  public static TierState.History history(Parts<TierState.History> parts) {
    return new TierState.History(
        outcome(parts.present(TierState.History::lastMove).toList()),
        outcome(parts.present(TierState.History::lastClean).toList()),
        parts.sum(TierState.History::egressAvoidedBytes),
        outcome(parts.present(TierState.History::lastCleanByHand).toList()));
  }

  /**
   * Returns a failure if a shard's last attempt was one. The bytes are those of each shard's last.
   */
  private static TierState.@Nullable Outcome outcome(List<TierState.Outcome> outcomes) {
    List<TierState.Outcome> sorted = outcomes.stream().sorted(FAILED_THEN_NEWEST).toList();
    if (sorted.isEmpty() || !sorted.getFirst().succeeded()) {
      return sorted.isEmpty() ? null : sorted.getFirst();
    }
    return new TierState.Outcome(
        sorted.getFirst().finished(),
        true,
        sorted.stream().mapToLong(TierState.Outcome::bytes).sum(),
        sorted.stream()
            .flatMap(outcome -> Stream.ofNullable(outcome.message()))
            .findFirst()
            .orElse(null));
  }

  public static CheckHistory.Findings checks(Parts<CheckHistory.Findings> parts) {
    return new CheckHistory.Findings(
        finding(parts, CheckHistory.Findings::latest),
        finding(parts, CheckHistory.Findings::ofData));
  }

  /**
   * Adds up findings, as of the oldest. The appliance is called intact only if every shard was
   * checked.
   */
  private static CheckHistory.@Nullable Finding finding(
      Parts<CheckHistory.Findings> parts,
      Function<CheckHistory.Findings, CheckHistory.@Nullable Finding> field) {
    List<CheckHistory.Finding> found = parts.present(field).toList();
    int problems = found.stream().mapToInt(CheckHistory.Finding::problems).sum();
    int damaged = found.stream().mapToInt(CheckHistory.Finding::damagedObjects).sum();
    if (problems + damaged == 0 && found.size() < parts.byShard().size()) {
      return null;
    }
    return new CheckHistory.Finding(
        found.stream()
            .map(CheckHistory.Finding::finished)
            .min(Comparator.naturalOrder())
            .orElseThrow(),
        problems,
        damaged,
        parts.firstSentence(
            part ->
                Optional.ofNullable(field.apply(part))
                    .map(CheckHistory.Finding::firstProblem)
                    .orElse(null)));
  }
}
