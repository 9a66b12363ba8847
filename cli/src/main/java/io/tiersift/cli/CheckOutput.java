package io.tiersift.cli;

import io.tiersift.engine.CheckReport;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Prints the report of a check or a scrub. */
record CheckOutput(Invocation invocation, CheckReport report) {
  /**
   * Prints the report, and returns the exit code.
   *
   * @param ifIntact the last line of a report without damage
   * @param remedy the advice that ends a report with damage
   */
  int print(String what, String ifIntact, String remedy) throws IOException {
    List<String> lines = new ArrayList<>(report.problems());
    report.repaired().forEach(problem -> lines.add("repaired: " + problem));
    report.damagedObjects().forEach(name -> lines.add("damaged object: " + name));
    if (report.isIntact()) {
      lines.add(ifIntact);
    }
    invocation.answer(
        Json.of("intact", report.isIntact())
            .and("objects", report.objects())
            .and("containers", report.containers())
            .and("problems", report.problems())
            .and("repaired", report.repaired())
            .and("damagedObjects", report.damagedObjects()),
        lines);
    if (report.isIntact()) {
      return report.repaired().isEmpty() ? ExitCode.DONE : ExitCode.WARNINGS;
    }
    invocation
        .terminal()
        .error(
            "the %s found %s and %s; %s"
                .formatted(
                    what,
                    Text.count(report.problems().size(), "problem"),
                    Text.count(report.damagedObjects().size(), "damaged object"),
                    remedy));
    return ExitCode.FAILED;
  }
}
