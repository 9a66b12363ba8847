package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.StoreVersions;
import io.tiersift.api.engine.VersionInfo;
import java.io.IOException;
import java.time.temporal.ChronoUnit;
import java.util.List;

/** Prints the versions and delete markers under a prefix, a page at a time. */
record VersionListing(Invocation invocation, String prefix) {
  int print() throws IOException {
    Terminal terminal = invocation.terminal();
    try (BackupStore store = invocation.open()) {
      StoreVersions versions = store.versions();
      String separator = "";
      terminal.print(invocation.json ? "[" : "");
      for (List<VersionInfo> page = versions.list(prefix, "", null);
          !page.isEmpty();
          page = versions.list(prefix, page.getLast().name(), page.getLast().version())) {
        StringBuilder text = new StringBuilder();
        for (VersionInfo version : page) {
          text.append(invocation.json ? separator + Json.write(json(version)) : line(version));
          separator = ",\n";
        }
        terminal.print(text.toString());
      }
      terminal.print(invocation.json ? "]\n" : "");
    }
    return ExitCode.DONE;
  }

  private static Json json(VersionInfo version) {
    return Json.of(version.object())
        .and("version", version.version())
        .and("latest", version.latest())
        .and("deleteMarker", version.deleteMarker())
        .and("legalHold", version.legalHold())
        .andTime("replaced", version.replaced())
        .andTime("lockedUntil", version.lockedUntil());
  }

  private static String line(VersionInfo version) {
    boolean isMarker = version.deleteMarker();
    return "%s  %10s  %-10s  %-16s  %-7s  %s\n"
        .formatted(
            version.modified().truncatedTo(ChronoUnit.SECONDS),
            isMarker ? "-" : Text.size(version.sizeBytes()),
            isMarker ? "-" : version.tier(),
            version.version(),
            isMarker ? "deleted" : version.latest() ? "current" : "old",
            Text.printable(version.name()));
  }
}
