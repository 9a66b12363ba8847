package io.tiersift.cli;

import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Move objects to a cloud unit.",
      "Only chunks that the unit lacks are uploaded. A clean then returns the local space."
    })
final class MoveCommand implements Callable<Integer> {
  private final Invocation invocation;

  @CommandLine.Mixin final MoveArguments transfer = new MoveArguments();

  @Option(names = "--to", required = true, paramLabel = "UNIT", description = "The unit.")
  String unit;

  @Option(
      names = "--method",
      paramLabel = "file|seed",
      description =
          "Walk each object, or read the active tier in bulk. Default: whichever should be quicker.")
  MoveOptions.@Nullable Method method;

  MoveCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    if (unit.equals(Store.ACTIVE_TIER)) {
      throw new StoreException(
          StoreException.Kind.INVALID, "move goes to a unit; recall brings objects back");
    }
    MoveReport report = transfer.run(invocation, MoveOptions.to(unit).withMethod(method));
    boolean seeded = report.method() == MoveOptions.Method.SEED;
    invocation.answer(
        MoveArguments.json(report).and("unit", unit).and("method", seeded ? "seed" : "file"),
        List.of(
            "Moved %s to %s by %s, uploading %s. A clean returns the space that is left behind."
                .formatted(
                    MoveArguments.objects(report),
                    unit,
                    seeded ? "seeding" : "file migration",
                    Text.size(report.uploadedBytes()))));
    return invocation.warn(MoveArguments.warnings(report));
  }
}
