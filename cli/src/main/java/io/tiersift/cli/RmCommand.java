package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.engine.StoreException;
import io.tiersift.format.version.Version;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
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
  private static final int OBJECTS_PER_PAGE = 10_000;

  private final Invocation invocation;

  @Spec CommandSpec spec;

  @Parameters(arity = "1..*", hidden = true)
  List<String> names;

  @Mixin KeepRules rules = new KeepRules();

  @Option(
      names = "--version",
      paramLabel = "ID",
      description = "Remove this version or delete marker of one NAME for good.")
  @Nullable String version;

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
    if (version != null && (names.size() > 1 || rules.areGiven() || dryRun)) {
      throw new ParameterException(
          spec.commandLine(), "--version goes with one NAME, and no rule or --dry-run");
    }
    boolean leavesVersions;
    try (BackupStore store = invocation.open()) {
      if (version != null) {
        store.versions().remove(ObjectId.parse(names.getFirst()).withVersion(version));
        removed.add(names.getFirst());
      } else if (rules.areGiven()) {
        SeriesThinning thinning = new SeriesThinning(store, rules.rule(), dryRun, OBJECTS_PER_PAGE);
        thinning.run(names);
        removed.addAll(thinning.removed);
        kept.addAll(thinning.kept);
        warnings.addAll(thinning.warnings);
      } else {
        removeNamed(store);
      }
      leavesVersions =
          version == null
              && !dryRun
              && !removed.isEmpty()
              && hasVersions(store, removed.getFirst());
    }
    List<String> lines = new ArrayList<>();
    if (dryRun || rules.areGiven()) {
      kept.forEach(name -> lines.add("keep    " + name));
      removed.forEach(name -> lines.add("remove  " + name));
    }
    String count = Text.count(removed.size(), version == null ? "object" : "version");
    lines.add(
        dryRun
            ? "Would remove " + count + "."
            : "Removed "
                + count
                + (leavesVersions
                    ? ". The bucket keeps old versions, which undelete brings back."
                    : ". A clean returns the space."));
    invocation.answer(
        Json.of("removed", removed)
            .and("kept", List.copyOf(kept))
            .and("dryRun", dryRun)
            .and("warnings", warnings),
        lines);
    return invocation.warn(warnings);
  }

  private static boolean hasVersions(BackupStore store, String name) {
    try {
      List<VersionInfo> left = store.versions().list(name, "", null);
      // With versioning suspended, the delete marker may have replaced the object.
      return left.size() > 1
          && left.get(1).name().equals(name)
          && !left.getFirst().version().equals(Version.NULL_ID);
    } catch (StoreException e) {
      // It only chooses the wording, and the access key may not be allowed to read.
      return false;
    }
  }

  private void removeNamed(BackupStore store) throws StoreException {
    removed.addAll(new LinkedHashSet<>(names));
    if (dryRun) {
      for (String name : removed) {
        var _ = store.stat(name);
      }
    } else {
      store.remove(removed);
    }
  }
}
