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
import io.tiersift.engine.internal.domain.Holds;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.mark.ExactChunkSet;
import io.tiersift.engine.internal.mark.LogicalMark;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tier;
import java.io.IOException;
import java.util.List;

/** One clean of one tier. */
public final class Clean {
  private final CleanSite site;
  private final Domain domain;
  private final CleanOptions options;
  private final Phases phases;

  public Clean(Tier tier, CleanOptions options, Progress progress) {
    site = new CleanSite(tier);
    domain = tier.domain();
    this.options = options;
    phases = new Phases(progress);
  }

  public CleanReport run() throws IOException {
    try (RecipeRunner recipes = recipeRunner()) {
      return domain.maintain(() -> run(new CopyForward(site, recipes)));
    }
  }

  private CleanReport run(CopyForward copyForward) throws IOException {
    if (!options.dryRun()) {
      site.requireOwned();
    }
    // Containers committed after this are left alone, so what is written meanwhile needs no mark.
    List<ContainerRecord> candidates = domain.containers().all();
    ChunkSet live = new ExactChunkSet();
    CleanPlan plan;
    long strandedBytes;
    try (Holds.Watch watch = domain.holds().watch(domain, live::add)) {
      LogicalMark.run(domain, watch, live, phases);
      phases.begin("plan", candidates.size());
      List<ContainerUsage> usages = ContainerUsage.measure(domain, candidates, live, phases);
      strandedBytes = usages.stream().mapToLong(ContainerUsage::strandedBytes).sum();
      plan = CleanPlan.of(usages, domain.store(), domain.env().settings(), options.all());
      if (options.dryRun()) {
        List<CleanReport.Step> steps = plan.steps();
        return report(
            steps,
            steps.stream().mapToLong(CleanReport.Step::freedBytes).sum(),
            steps.stream().mapToLong(CleanReport.Step::copiedBytes).sum(),
            strandedBytes);
      }
      copyForward.run(plan, watch, live, phases);
    }
    MetadataCompaction.run(site, options.all(), phases);
    phases.begin("sweep", 0);
    site.sweep();
    if (options.all() && !plan.batches().isEmpty()) {
      domain.containers().compactIndex();
      domain.catalog().compact();
    }
    return report(plan.steps(), site.freedBytes(), copyForward.copiedBytes(), strandedBytes);
  }

  private CleanReport report(List<CleanReport.Step> plan, long freed, long copied, long stranded) {
    return new CleanReport(
        domain.tier(),
        options.dryRun(),
        plan,
        freed,
        copied,
        stranded,
        site.wanDownloadBytes(),
        site.wanUploadBytes(),
        phases.finish());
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
