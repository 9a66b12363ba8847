package io.tiersift.engine.internal.clean;

import io.tiersift.cloud.recipe.LocalRecipeRunner;
import io.tiersift.cloud.recipe.RecipeRunner;
import io.tiersift.cloud.recipe.WorkerClient;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.IoRunnable;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tier;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** One clean of one tier. */
public final class Clean {
  // One pass is the rule. Another follows only if it ran out of space or made new garbage.
  private static final int MAX_PASSES = 16;

  private final CleanSite site;
  private final Domain domain;
  private final Collector collector;
  private final CleanOptions options;
  private final Phases phases;
  private final List<CleanPlan.Batch> planned = new ArrayList<>();
  private List<ContainerRecord> carried = List.of();
  private long strandedBytes;

  public Clean(Tier tier, Collector collector, CleanOptions options, Progress progress) {
    site = new CleanSite(tier);
    domain = tier.domain();
    this.collector = collector;
    this.options = options;
    phases = new Phases(progress);
  }

  public CleanReport run() throws IOException {
    try (RecipeRunner recipes = recipeRunner()) {
      return domain.maintain(() -> run(new CopyForward(site, recipes)));
    }
  }

  private CleanReport run(CopyForward copyForward) throws IOException {
    if (options.dryRun()) {
      markAndReclaim(copyForward);
      List<CleanReport.Step> steps = new CleanPlan(planned).steps();
      return report(
          steps,
          steps.stream().mapToLong(CleanReport.Step::freedBytes).sum(),
          steps.stream().mapToLong(CleanReport.Step::copiedBytes).sum(),
          List.of());
    }
    site.requireOwned();
    List<String> warnings = new ArrayList<>();
    for (int pass = 1; ; pass++) {
      long freedBefore = site.freedBytes();
      // The later steps free space, so they run even if an earlier one ran out of it.
      boolean copied = hasRoomFor(() -> markAndReclaim(copyForward));
      boolean compacted = hasRoomFor(() -> MetadataCompaction.run(site, options.all(), phases));
      phases.begin("sweep", 0);
      site.sweep();
      boolean unfinished = copyForward.takeMadeNewGarbage() || !copied || !compacted;
      if (!unfinished || site.freedBytes() <= freedBefore || pass == MAX_PASSES) {
        if (!copied) {
          warnings.add(
              "the disk is too full for the clean to finish; remove objects, or add space");
        }
        break;
      }
    }
    if (options.all() && !planned.isEmpty()) {
      phases.begin("index", 0);
      domain.compactMaps();
    }
    domain.reserve().refill();
    warnings.addAll(site.warnings());
    return report(
        new CleanPlan(planned).steps(),
        Math.max(0, site.freedBytes()),
        copyForward.copiedBytes(),
        warnings);
  }

  private void markAndReclaim(CopyForward copyForward) throws IOException {
    strandedBytes = 0;
    carried = List.of();
    collector.run(
        domain,
        estimate -> options.all() || CleanPlan.mayBeChosen(estimate, domain.env().settings()),
        phases,
        round -> reclaim(round, copyForward));
  }

  private static boolean hasRoomFor(IoRunnable step) throws IOException {
    try {
      step.run();
      return true;
    } catch (IOException e) {
      if (Failures.kindOf(e) != StoreException.Kind.FULL) {
        throw e;
      }
      return false;
    }
  }

  private List<ContainerRecord> reclaim(Collector.Round round, CopyForward copyForward)
      throws IOException {
    Settings settings = domain.env().settings();
    for (ContainerUsage usage : round.usages()) {
      strandedBytes += carried.contains(usage.container()) ? 0 : usage.strandedBytes();
    }
    // A batch is written before its sources are deleted, and may overshoot by a container or two.
    long batchBytes =
        Math.clamp(domain.reserve().availableBytes() / 3, 1, settings.cleanBatchBytes());
    CleanPlan plan =
        CleanPlan.of(round.usages(), domain.store(), settings, batchBytes, options.all());
    planned.addAll(plan.batches());
    if (!options.dryRun()) {
      carried = copyForward.run(plan, round, phases);
    }
    return carried;
  }

  private CleanReport report(
      List<CleanReport.Step> plan, long freed, long copied, List<String> warnings) {
    return new CleanReport(
        domain.tier(),
        options.dryRun(),
        plan,
        freed,
        copied,
        strandedBytes,
        site.wanDownloadBytes(),
        site.wanUploadBytes(),
        phases.finish(),
        List.copyOf(warnings));
  }

  private RecipeRunner recipeRunner() throws StoreException {
    if (options.workers().isEmpty()) {
      return new LocalRecipeRunner(site.store().home());
    }
    if (!domain.store().isCloud()) {
      throw new StoreException(
          StoreException.Kind.INVALID,
          "workers clean cloud units, not the active tier; name a unit");
    }
    try {
      return new WorkerClient(options.workers(), options.workerToken());
    } catch (IllegalArgumentException e) {
      throw new StoreException(StoreException.Kind.INVALID, String.valueOf(e.getMessage()));
    }
  }
}
