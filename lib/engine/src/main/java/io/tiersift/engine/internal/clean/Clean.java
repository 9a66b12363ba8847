package io.tiersift.engine.internal.clean;

import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.copy.Means;
import io.tiersift.engine.internal.copy.Router;
import io.tiersift.engine.internal.copy.Survivor;
import io.tiersift.engine.internal.copy.WayClosed;
import io.tiersift.engine.internal.count.CheckedMark;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.layout.OwnerSearch;
import io.tiersift.engine.internal.layout.Ownership;
import io.tiersift.engine.internal.mark.ChunkSet;
import io.tiersift.engine.internal.mark.Collector;
import io.tiersift.engine.internal.mark.ContainerUsage;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.IoRunnable;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** One clean of one tier. */
public final class Clean {
  // One pass is the rule. Another follows if it ran out of space, lost a way or made new garbage.
  private static final int MAX_PASSES = 16;

  /** How the copying of a pass ended. */
  private enum Ending {
    DONE,
    DISK_FULL,
    /** A way has closed, and others may do its work. */
    REPLAN,
    OUT_OF_BUDGET
  }

  private final Tier tier;
  private final CleanSite site;
  private final Domain domain;
  private final Domain active;
  private final CheckedMark mark;
  private final CleanOptions options;
  private final Phases phases;
  private final Means means;
  private final Planner planner;
  private final CopyForward copyForward;
  private final List<Reclaim> reclaimed = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private final Set<Long> damagedContainers = new HashSet<>();
  private List<ContainerRecord> carried = List.of();
  private long strandedBytes;
  private long leftBytes;

  private Clean(
      Tier tier,
      Domain active,
      Means means,
      Collector collector,
      CleanOptions options,
      Progress progress) {
    this.tier = tier;
    this.active = active;
    this.means = means;
    mark = new CheckedMark(collector, options);
    this.options = options;
    site = new CleanSite(tier);
    domain = tier.domain();
    phases = new Phases(progress);
    Router router = new Router(tier, active, means, options.payback());
    planner = new Planner(tier, means, router, options);
    copyForward = new CopyForward(site, active, means, router);
  }

  public static CleanReport run(
      Tiers tiers, Collector collector, CleanOptions options, Progress progress)
      throws IOException {
    Tier tier = tiers.get(options.tier());
    try (Means means = new Means(tier, options)) {
      Clean clean =
          new Clean(tier, tiers.domain(Store.ACTIVE_TIER), means, collector, options, progress);
      return tier.domain().maintain(options.dryRun() ? clean::planOnly : clean::clean);
    }
  }

  private CleanReport planOnly() throws IOException {
    markAndReclaim();
    warnings.addAll(mark.finish(domain, phases));
    return report(
        reclaimed.stream().mapToLong(Reclaim::freedBytes).sum(),
        reclaimed.stream().mapToLong(Reclaim::copiedBytes).sum());
  }

  private CleanReport clean() throws IOException {
    domain.catalog().requireComplete();
    site.requireOwned();
    for (int pass = 1; ; pass++) {
      long freedBefore = site.freedBytes();
      Ending ending = copy();
      // These steps free space, so they run even if the copying ran out of it.
      boolean compacted = hasRoomFor(() -> MetadataCompaction.run(site, options.all(), phases));
      phases.begin("sweep", 0);
      site.sweep();
      boolean unfinished =
          copyForward.takeLeftMoreToDo() || ending == Ending.DISK_FULL || !compacted;
      boolean again =
          ending == Ending.REPLAN
              || (ending != Ending.OUT_OF_BUDGET && unfinished && site.freedBytes() > freedBefore);
      if (!again || pass == MAX_PASSES) {
        if (ending == Ending.DISK_FULL) {
          warnings.add(
              "the disk is too full for the clean to finish; remove objects, or add space");
        }
        break;
      }
    }
    if (options.all() && !reclaimed.isEmpty()) {
      phases.begin("index", 0);
      domain.compactMaps();
    }
    warnings.addAll(mark.finish(domain, phases));
    domain.reserve().refill();
    warnings.addAll(site.warnings());
    return report(Math.max(0, site.freedBytes()), copyForward.copiedBytes());
  }

  private Ending copy() throws IOException {
    try {
      return hasRoomFor(this::markAndReclaim) ? Ending.DONE : Ending.DISK_FULL;
    } catch (WayClosed e) {
      e.warning().ifPresent(warnings::add);
      return e.leavesOthers() ? Ending.REPLAN : Ending.OUT_OF_BUDGET;
    }
  }

  private void markAndReclaim() throws IOException {
    strandedBytes = 0;
    leftBytes = 0;
    carried = List.of();
    mark.run(domain, planner::mayChoose, phases, this::reclaim);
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

  private List<ContainerRecord> reclaim(Collector.Round marked) throws IOException {
    Collector.Round round = withoutUnreadable(marked);
    for (ContainerUsage usage : round.usages()) {
      if (!carried.contains(usage.container())) {
        strandedBytes += usage.strandedBytes();
        leftBytes += usage.deadBytes();
      }
    }
    List<Reclaim> chosen = planner.choose(round, means.egressLeft(), phases);
    if (options.dryRun()) {
      means.spend(chosen.stream().mapToLong(Reclaim::egressBytes).sum());
      count(chosen);
    } else {
      Ownership ownership = ownersOf(chosen, round);
      carried =
          copyForward.run(
              Batch.of(chosen, domain, ownership, phases),
              ownership,
              round,
              phases,
              batch -> count(batch.reclaims()));
    }
    return carried;
  }

  /** A container with live chunks that are lost stays as it is, in case it can be put back. */
  private Collector.Round withoutUnreadable(Collector.Round round) throws IOException {
    List<ContainerUsage> usages = new ArrayList<>();
    for (ContainerUsage usage : round.usages()) {
      if (hasLostLiveChunks(usage.container(), round.live())) {
        damagedContainers.add(usage.container().number());
      } else {
        usages.add(usage);
      }
    }
    return new Collector.Round(round.watch(), round.live(), usages);
  }

  private boolean hasLostLiveChunks(ContainerRecord container, ChunkSet live) throws IOException {
    return domain.damage().all().containsKey(container.number())
        && Survivor.in(domain.store().load(container), domain, live).stream()
            .anyMatch(
                survivor ->
                    !survivor.kept().isEmpty()
                        && domain.damage().isLost(container.number(), survivor.region()));
  }

  private Ownership ownersOf(List<Reclaim> chosen, Collector.Round round) throws IOException {
    if (options.layout() == CleanOptions.Layout.ARRIVAL) {
      return Ownership.UNKNOWN;
    }
    List<ContainerRecord> sources =
        chosen.stream().filter(Reclaim::copiesData).map(Reclaim::container).toList();
    long sourceBytes = sources.stream().mapToLong(ContainerRecord::sizeBytes).sum();
    if (mark.isIncremental()
        && !OwnerSearch.isInProportion(
            Stream.of(domain, active).distinct().toList(), sourceBytes)) {
      return Ownership.UNKNOWN;
    }
    return OwnerSearch.forClean(domain, active, sources, round.live(), phases);
  }

  private void count(List<Reclaim> reclaims) {
    reclaimed.addAll(reclaims);
    for (Reclaim reclaim : reclaims) {
      strandedBytes -= reclaim.usage().strandedBytes() - reclaim.strandedBytes();
      leftBytes -= reclaim.usage().deadBytes();
    }
  }

  private CleanReport report(long freed, long copied) {
    if (!damagedContainers.isEmpty()) {
      warnings.add(
          "damaged containers of %s were left as they are (%d); check names the objects that need them"
              .formatted(domain.tier(), damagedContainers.size()));
    }
    List<CleanReport.Step> steps = Reclaim.stepsOf(reclaimed);
    return new CleanReport(
        domain.tier(),
        options.dryRun(),
        mark.isIncremental(),
        steps,
        freed,
        copied,
        Math.max(0, strandedBytes),
        Math.max(0, leftBytes),
        site.wanDownloadBytes(),
        site.wanUploadBytes(),
        tier.url()
            .dataPrices()
            .ofEgress(steps.stream().mapToLong(CleanReport.Step::egressAvoidedBytes).sum()),
        phases.finish(),
        List.copyOf(warnings));
  }
}
