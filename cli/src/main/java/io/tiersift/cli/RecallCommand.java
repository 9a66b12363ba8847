package io.tiersift.cli;

import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
    description = {
      "Bring objects back to the active tier.",
      "Only chunks that it lacks are downloaded. To read an object once, get needs no recall."
    })
final class RecallCommand implements Callable<Integer> {
  private final Invocation invocation;

  @CommandLine.Mixin final MoveArguments transfer = new MoveArguments();

  RecallCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    MoveReport report = transfer.run(invocation, MoveOptions.to(Store.ACTIVE_TIER));
    invocation.answer(
        MoveArguments.json(report),
        List.of(
            "Recalled %s, downloading %s. A clean of the unit returns the space there."
                .formatted(MoveArguments.objects(report), Text.size(report.downloadedBytes()))));
    return invocation.warn(MoveArguments.warnings(report));
  }
}
