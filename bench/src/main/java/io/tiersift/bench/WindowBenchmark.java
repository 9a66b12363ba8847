package io.tiersift.bench;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Keeps a rolling window of daily backups with Tiersift, restic and Borg, and cleans every day. */
final class WindowBenchmark {
  private static final int KEPT_DAYS = 14;
  private static final int DAYS_PER_ROW = 5;

  private WindowBenchmark() {}

  static void run(List<String> args, WorkDirectory work) throws IOException, InterruptedException {
    List<Path> days = PeerBenchmark.generationsIn(args);
    Map<Tool, Path> homes = new EnumMap<>(Tool.class);
    for (Tool tool : Tool.values()) {
      Path home = work.fresh(tool.name());
      homes.put(tool, home);
      execute(tool, home, tool.init(), Redirect.PIPE);
    }
    Figures.heading("Size in MiB on day", "Tiersift", "restic", "Borg", "Tiersift / better peer");
    for (int day = 1; day <= days.size(); day++) {
      List<Double> sizes = new ArrayList<>();
      for (Map.Entry<Tool, Path> each : homes.entrySet()) {
        Tool tool = each.getKey();
        execute(
            tool,
            each.getValue(),
            tool.put("day-%03d".formatted(day)),
            Redirect.from(days.get(day - 1).toFile()));
        for (List<String> command :
            day > KEPT_DAYS ? tool.keepLast(KEPT_DAYS) : List.<List<String>>of()) {
          execute(tool, each.getValue(), command, Redirect.PIPE);
        }
        sizes.add(Tool.storedMib(each.getValue()));
      }
      if (day > KEPT_DAYS && day % DAYS_PER_ROW == 0) {
        Figures.row(
            Integer.toString(day),
            Figures.decimal(sizes.get(0), 0),
            Figures.decimal(sizes.get(1), 0),
            Figures.decimal(sizes.get(2), 0),
            Figures.decimal(sizes.get(0) / Math.min(sizes.get(1), sizes.get(2)), 3));
      }
    }
  }

  private static void execute(Tool tool, Path home, List<String> command, Redirect in)
      throws IOException, InterruptedException {
    var _ = new TimedProcess(command, tool.environment(home), home, in, Redirect.DISCARD).finish();
  }
}
