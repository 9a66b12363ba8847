package io.tiersift.api.admin;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanOptions.ChunkLevel;
import io.tiersift.engine.CleanOptions.Layout;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveOptions.Method;
import io.tiersift.engine.ScrubOptions;
import io.tiersift.engine.Store;
import io.tiersift.io.net.HttpUrl;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.OptionalLong;
import org.eclipse.microprofile.openapi.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** What a job is to do. A field that is left out has the command's default. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
@JsonSubTypes({
  @JsonSubTypes.Type(value = Task.Move.class, name = "move"),
  @JsonSubTypes.Type(value = Task.Recall.class, name = "recall"),
  @JsonSubTypes.Type(value = Task.Clean.class, name = "clean"),
  @JsonSubTypes.Type(value = Task.Check.class, name = "check"),
  @JsonSubTypes.Type(value = Task.Scrub.class, name = "scrub"),
  @JsonSubTypes.Type(value = Task.Recover.class, name = "recover"),
  @JsonSubTypes.Type(value = Task.Purge.class, name = "purge"),
  @JsonSubTypes.Type(value = Task.Policies.class, name = "policies"),
  @JsonSubTypes.Type(value = Task.Replicate.class, name = "replicate"),
  @JsonSubTypes.Type(value = Task.Drill.class, name = "drill"),
  @JsonSubTypes.Type(value = Task.Clone.class, name = "clone"),
  @JsonSubTypes.Type(value = Task.Measure.class, name = "measure")
})
@Schema(
    oneOf = {
      Task.Move.class,
      Task.Recall.class,
      Task.Clean.class,
      Task.Check.class,
      Task.Scrub.class,
      Task.Recover.class,
      Task.Purge.class,
      Task.Policies.class,
      Task.Replicate.class,
      Task.Drill.class,
      Task.Clone.class,
      Task.Measure.class
    })
public sealed interface Task {
  default String kind() {
    return getClass().getSimpleName().toLowerCase(Locale.ROOT);
  }

  /** Returns the one tier that the task is for, if it names one. */
  default @Nullable String tier() {
    return switch (this) {
      case Move move -> move.unit();
      case Clean clean -> Objects.requireNonNullElse(clean.unit(), Store.ACTIVE_TIER);
      case Recover recover -> recover.unit();
      case Purge purge -> purge.unit();
      case Recall _, Check _, Scrub _, Policies _, Replicate _, Drill _, Clone _, Measure _ -> null;
    };
  }

  /**
   * A move to a unit. Without names, it takes the objects that were written with that unit's
   * storage class.
   */
  @Schema(name = "MoveTask")
  record Move(
      List<String> names,
      String unit,
      @Nullable Method method,
      long bytesPerSecond,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean oldVersions)
      implements Task {
    public Move(List<String> names, String unit, @Nullable Method method, long bytesPerSecond) {
      this(names, unit, method, bytesPerSecond, false);
    }

    public Move {
      names = List.copyOf(requireNonNull(names, "names is missing"));
      var _ =
          MoveOptions.to(requireNonNull(unit, "unit is missing"))
              .withBytesPerSecond(bytesPerSecond);
    }
  }

  /**
   * A move to the active tier. Without names, it takes the objects that were copied out of a unit
   * with the class STANDARD.
   */
  @Schema(name = "RecallTask")
  record Recall(
      List<String> names,
      long bytesPerSecond,
      @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean oldVersions)
      implements Task {
    public Recall(List<String> names, long bytesPerSecond) {
      this(names, bytesPerSecond, false);
    }

    public Recall {
      names = List.copyOf(requireNonNull(names, "names is missing"));
      var _ = MoveOptions.to(Store.ACTIVE_TIER).withBytesPerSecond(bytesPerSecond);
    }
  }

  /**
   * A clean. Its workers get the token of the unit's credentials, or else the appliance's.
   *
   * @param awaitWorkers how long it waits for a worker to come up before it begins
   */
  @Schema(name = "CleanTask")
  record Clean(
      @Nullable String unit,
      boolean all,
      boolean dryRun,
      @Nullable List<String> workers,
      @Nullable ChunkLevel chunkLevel,
      @Nullable Long egressBudgetBytes,
      @Nullable Duration payback,
      @Nullable Duration awaitWorkers,
      @Nullable Layout layout,
      boolean incremental)
      implements Task {
    public Clean {
      if ((egressBudgetBytes != null && egressBudgetBytes < 0)
          || (payback != null && payback.isNegative())) {
        throw new IllegalArgumentException("egressBudgetBytes and payback cannot be negative");
      }
      if (awaitWorkers != null && (awaitWorkers.isNegative() || awaitWorkers.toHours() >= 24)) {
        throw new IllegalArgumentException("awaitWorkers is from zero to under a day");
      }
      // They are stored and shown, so they must hold no password.
      Objects.<List<String>>requireNonNullElse(workers, List.of())
          .forEach(url -> HttpUrl.parse("a worker's URL", url));
    }

    public static Clean of(CleanOptions options) {
      return new Clean(
          options.tier(),
          options.all(),
          options.dryRun(),
          options.workers(),
          options.chunkLevel(),
          orNull(options.egressBudget()),
          options.payback(),
          null,
          options.layout(),
          options.incremental());
    }

    public static Clean ofActiveTier() {
      return new Clean(null, false, false, null, null, null, null, null, null, false);
    }

    public Clean incrementally() {
      return new Clean(
          unit,
          all,
          dryRun,
          workers,
          chunkLevel,
          egressBudgetBytes,
          payback,
          awaitWorkers,
          layout,
          true);
    }

    public boolean hasWorkers() {
      return workers != null && !workers.isEmpty();
    }

    /** Returns this clean with another's workers, and with its budget unless this has one. */
    public Clean withWorkersOf(Clean usual) {
      return new Clean(
          unit,
          all,
          dryRun,
          usual.workers,
          chunkLevel,
          egressBudgetBytes != null ? egressBudgetBytes : usual.egressBudgetBytes,
          payback,
          awaitWorkers != null ? awaitWorkers : usual.awaitWorkers,
          layout,
          incremental);
    }

    public CleanOptions options(@Nullable String workerToken) {
      CleanOptions options =
          CleanOptions.of(Objects.requireNonNullElse(unit, Store.ACTIVE_TIER))
              .withAll(all)
              .withIncremental(incremental)
              .withDryRun(dryRun)
              .withWorkers(Objects.requireNonNullElse(workers, List.of()), workerToken);
      options = layout == null ? options : options.withLayout(layout);
      options = chunkLevel == null ? options : options.withChunkLevel(chunkLevel);
      options = egressBudgetBytes == null ? options : options.withEgressBudget(egressBudgetBytes);
      return payback == null ? options : options.withPayback(payback);
    }
  }

  /**
   * A check. Its newer fields are left out unless they are set, so that an older appliance takes
   * it.
   *
   * @param unit the one tier to check, which may be the active one
   */
  @Schema(name = "CheckTask")
  record Check(
      boolean readData,
      boolean repair,
      @Schema(description = "The one unit to check, or active") @Nullable String unit,
      @Schema(description = "Reads the data of this share of the containers")
          @Nullable Double samplePercent,
      @Schema(description = "For mending") @Nullable Long egressBudgetBytes,
      @Schema(description = "Takes a catalog that may be incomplete for complete")
          @JsonInclude(JsonInclude.Include.NON_DEFAULT)
          boolean acceptLoss)
      implements Task {
    public Check {
      var _ = limited(CheckOptions.defaults(), samplePercent, egressBudgetBytes);
    }

    public static Check of(CheckOptions options) {
      return new Check(
          options.readData(),
          options.repair(),
          options.tier().orElse(null),
          options.samplePercent() < 100 ? options.samplePercent() : null,
          orNull(options.egressBudget()),
          options.acceptLoss());
    }

    public CheckOptions options() {
      CheckOptions options =
          CheckOptions.defaults()
              .withReadData(readData)
              .withRepair(repair)
              .withAcceptLoss(acceptLoss);
      return limited(
          unit == null ? options : options.withTier(unit), samplePercent, egressBudgetBytes);
    }

    private static CheckOptions limited(
        CheckOptions options, @Nullable Double samplePercent, @Nullable Long egressBudgetBytes) {
      CheckOptions sampled =
          samplePercent == null ? options : options.withSamplePercent(samplePercent);
      return egressBudgetBytes == null ? sampled : sampled.withEgressBudget(egressBudgetBytes);
    }
  }

  /** A scrub of the active tier, which also mends the known damage of every tier. */
  @Schema(name = "ScrubTask")
  record Scrub(
      @Schema(description = "When a container is verified again. Default: P7D")
          @Nullable Duration olderThan,
      @Schema(description = "For mending. Default: 64 MiB") @Nullable Long egressBudgetBytes)
      implements Task {
    public Scrub {
      var _ = optionsOf(olderThan, egressBudgetBytes);
    }

    public static Scrub of(ScrubOptions options) {
      return new Scrub(options.olderThan(), orNull(options.egressBudget()));
    }

    public ScrubOptions options() {
      return optionsOf(olderThan, egressBudgetBytes);
    }

    private static ScrubOptions optionsOf(
        @Nullable Duration olderThan, @Nullable Long egressBudgetBytes) {
      ScrubOptions options =
          olderThan == null
              ? ScrubOptions.defaults()
              : ScrubOptions.defaults().withOlderThan(olderThan);
      return egressBudgetBytes == null ? options : options.withEgressBudget(egressBudgetBytes);
    }
  }

  /** A recovery, with the appliance's key. */
  @Schema(name = "RecoverTask")
  record Recover(String url, @Nullable String unit, boolean readOnly, boolean acceptDamage)
      implements Task {
    public Recover {
      var _ = UnitUrl.parse(requireNonNull(url, "url is missing"));
    }
  }

  /** Removes every object of a unit, and then the unit. */
  @Schema(name = "PurgeTask")
  record Purge(String unit) implements Task {
    public Purge {
      requireNonNull(unit, "unit is missing");
    }
  }

  /** Applies the policies and lifecycle rules, and aborts abandoned uploads. */
  @Schema(name = "PoliciesTask")
  record Policies() implements Task {}

  /** Ends once the replica has every change so far, and a recovered store has all its data back. */
  @Schema(name = "ReplicateTask")
  record Replicate() implements Task {}

  /** Recovers the replica read-only into a scratch directory, and checks the result. */
  @Schema(name = "DrillTask")
  record Drill(
      @Schema(description = "Downloads and verifies the data of this share of the containers")
          int samplePercent)
      implements Task {
    public Drill {
      if (samplePercent < 0 || samplePercent > 100) {
        throw new IllegalArgumentException("samplePercent is 0 to 100");
      }
    }
  }

  /** Measures the space of each bucket. */
  @Schema(name = "MeasureTask")
  record Measure() implements Task {}

  /** Makes a new bucket with the objects that another had at some time, or has now. */
  @Schema(name = "CloneTask")
  record Clone(String from, String to, @Nullable Instant asOf) implements Task {
    public Clone {
      requireNonNull(from, "from is missing");
      requireNonNull(to, "to is missing");
    }
  }

  private static @Nullable Long orNull(OptionalLong value) {
    return value.isPresent() ? value.getAsLong() : null;
  }
}
