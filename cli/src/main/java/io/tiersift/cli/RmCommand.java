package io.tiersift.cli;

import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.server.Revisions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.stream.Gatherers;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    customSynopsis = {
      "tiersift rm [OPTIONS] NAME...",
      "       tiersift rm [OPTIONS] PREFIX... --keep-RULE N..."
    },
    description = {
      "Remove objects, or thin out a series of backups.",
      "If a NAME is missing, none is removed. The objects of each PREFIX are one series. A clean returns their space."
    })
final class RmCommand implements Callable<Integer> {
  // So that a request to an appliance stays within its limit.
  private static final int NAMES_AT_ONCE = 128;

  private final Invocation invocation;

  @Spec CommandSpec spec;

  @Parameters(arity = "1..*", hidden = true)
  List<String> names;

  @Mixin KeepRules rules = new KeepRules();

  @Option(names = "--dry-run", description = "Only say what would be removed.")
  boolean dryRun;

  private final List<String> removed = new ArrayList<>();
  private final Set<String> kept = new TreeSet<>();
  private final List<String> warnings = new ArrayList<>();

  RmCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    if (rules.areGiven() && !rules.keepSomething()) {
      throw new ParameterException(
          spec.commandLine(),
          "the rules must keep something, and none may be negative; to remove all, name each");
    }
    try (Store store = invocation.open()) {
      if (rules.areGiven()) {
        thinOut(store);
      } else {
        removeNamed(store);
      }
    }
    List<String> lines = new ArrayList<>();
    if (dryRun || rules.areGiven()) {
      kept.forEach(name -> lines.add("keep    " + name));
      removed.forEach(name -> lines.add("remove  " + name));
    }
    String count = Text.count(removed.size(), "object");
    lines.add(
        dryRun
            ? "Would remove " + count + "."
            : "Removed " + count + ". A clean returns the space.");
    invocation.answer(
        Json.of("removed", removed)
            .and("kept", List.copyOf(kept))
            .and("dryRun", dryRun)
            .and("warnings", warnings),
        lines);
    return invocation.warn(warnings);
  }

  private void removeNamed(Store store) throws StoreException {
    removed.addAll(new LinkedHashSet<>(names));
    if (dryRun) {
      for (String name : removed) {
        var _ = store.stat(name);
      }
    } else {
      store.remove(removed);
    }
  }

  private void thinOut(Store store) throws StoreException {
    Map<String, ObjectInfo> unwanted = new TreeMap<>();
    for (String typed : names) {
      // A bucket's name is no prefix of other buckets.
      String prefix = typed.contains("/") ? typed : typed + "/";
      List<ObjectInfo> series = store.list(prefix, "", Integer.MAX_VALUE);
      if (series.isEmpty()) {
        throw new StoreException(
            StoreException.Kind.NOT_FOUND,
            "no object's name starts with " + prefix + "; ls lists them");
      }
      series.forEach(object -> unwanted.put(object.name(), object));
      kept.addAll(rules.kept(series));
    }
    unwanted.keySet().removeAll(kept);
    for (List<ObjectInfo> some :
        unwanted.values().stream().gather(Gatherers.windowFixed(NAMES_AT_ONCE)).toList()) {
      // Names that come round again, such as weekdays, may by now hold the newest backup.
      Map<String, String> stayed = dryRun ? Map.of() : ((Revisions) store).removeUnchanged(some);
      some.forEach(
          object -> (stayed.containsKey(object.name()) ? kept : removed).add(object.name()));
      warnings.addAll(stayed.values());
    }
  }
}
