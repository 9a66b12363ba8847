package io.tiersift.engine.internal.move;

import io.tiersift.cloud.Prices;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.Progress;
import io.tiersift.engine.internal.catalog.Names;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.container.TableScan;
import io.tiersift.engine.internal.domain.ChunkFinder;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.mark.PhysicalScan;
import io.tiersift.engine.internal.mark.Selection;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.engine.internal.tier.Tiers;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Finds the chunks that only some objects need, as section 4 of the paper does: it marks those
 * objects and unmarks all others. It reads no data container of a unit.
 */
public final class Estimation {
  private final Tiers tiers;
  private final @Nullable Tier target;
  private final Phases phases;
  private final Tally freed = new Tally(2);
  private final Tally freedInUnits = new Tally(1);
  private final Tally uploaded = new Tally(1);
  private long freedIndexBytes;
  private double downloadDollars;

  public Estimation(Tiers tiers, @Nullable String unit, Progress progress) throws IOException {
    this.tiers = tiers;
    if (unit != null) {
      Names.requireUnitName(unit);
    }
    target = unit == null ? null : tiers.get(unit);
    phases = new Phases(progress);
  }

  public Estimate run(List<ObjectRecord> objects) throws IOException {
    Set<String> names = objects.stream().map(ObjectRecord::name).collect(Collectors.toSet());
    for (String name : objects.stream().map(ObjectRecord::tier).distinct().toList()) {
      if (target == null || !name.equals(target.name())) {
        Tier source = tiers.get(name);
        source.domain().maintain(() -> measure(source, names));
      }
    }
    return new Estimate(
        objects.size(),
        objects.stream().mapToLong(object -> object.root().length()).sum(),
        freed.chunks(),
        freed.bytes() + freedIndexBytes,
        freedInUnits.bytes(),
        uploaded.bytes(),
        target == null ? 0 : downloadDollars + writeDollars(target),
        target == null
            ? 0
            : target.url().dataPrices().monthly(uploaded.dataBytes())
                + target.url().metadataPrices().monthly(uploaded.metadataBytes()));
  }

  private Selection measure(Tier source, Set<String> names) throws IOException {
    Domain domain = source.domain();
    Selection chosen;
    Selection unshared;
    // The names come first, so that each chunk under them is in a container that gets bits.
    try (Snapshot now = domain.catalog().snapshot()) {
      chosen = Selection.of(domain, rootsIn(now, source, names::contains), phases);
      unshared = chosen.copy();
      unshared.unmark(
          domain,
          visitor -> {
            rootsIn(now, source, name -> !names.contains(name)).forEach(visitor);
            now.forEachPartIn(source.name(), visitor);
          },
          phases);
    }
    TableScan tables = domain.scanTables(chosen.containers(domain).reversed(), phases);
    phases.begin("measure", tables.containers().size());
    ChunkFinder inTarget = target == null ? null : ChunkFinder.forReading(target.domain());
    long uploadedBefore = uploaded.dataBytes();
    // Taking a chunk clears its bit. So only its newest copy counts, as in a clean.
    tables.forEach(
        container -> {
          (domain.store().isCloud() ? freedInUnits : freed).add(container, unshared::remove);
          if (inTarget != null) {
            uploaded.add(container, chunk -> chosen.remove(chunk) && inTarget.find(chunk) == null);
          }
          phases.advance(1);
        });
    if (domain.store().isCloud()) {
      long bytes = uploaded.dataBytes() - uploadedBefore;
      Prices prices = source.url().dataPrices();
      downloadDollars +=
          prices.ofEgress(bytes) + prices.ofReads(containersFor(bytes, domain), bytes);
    } else {
      freedIndexBytes =
          domain.containers().indexBytes() * freed.chunks() / Math.max(1, tables.chunkCount());
    }
    return chosen;
  }

  private static PhysicalScan.Roots rootsIn(Snapshot now, Tier tier, Predicate<String> named) {
    return visitor ->
        now.forEachObjectIn(
            tier.name(),
            object -> {
              if (named.test(object.name())) {
                visitor.accept(object.root());
              }
            });
  }

  private double writeDollars(Tier unit) {
    return unit.url().dataPrices().ofWrites(containersFor(uploaded.dataBytes(), unit.domain()))
        + unit.url()
            .metadataPrices()
            .ofWrites(containersFor(uploaded.metadataBytes(), unit.domain()));
  }

  private static double containersFor(long bytes, Domain domain) {
    return Math.ceil((double) bytes / domain.env().settings().dataContainerBytes());
  }
}
