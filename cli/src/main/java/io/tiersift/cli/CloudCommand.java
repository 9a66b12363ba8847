package io.tiersift.cli;

import io.tiersift.engine.Store;
import io.tiersift.engine.UnitInfo;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "cloud",
    description = "Add and list cloud units.",
    synopsisSubcommandLabel = "COMMAND")
final class CloudCommand {
  private CloudCommand() {}

  static CommandLine with(Invocation invocation) {
    return new CommandLine(new CloudCommand())
        .addSubcommand(new Add(invocation))
        .addSubcommand(new Ls(invocation));
  }

  private static Json json(UnitInfo unit) {
    return Json.of("name", unit.name()).and("url", unit.url());
  }

  @Command(name = "add", description = "Create a cloud unit in an empty directory or prefix.")
  static final class Add implements Callable<Integer> {
    private final Invocation invocation;

    @Parameters(index = "0", paramLabel = "UNIT", description = "A name for it, such as archive.")
    String name;

    @Parameters(
        index = "1",
        paramLabel = "URL",
        description =
            "file:///dir, or s3://bucket/prefix with ?endpoint=URL&region=NAME where needed."
                + " Credentials come from the AWS SDK's usual variables and files.")
    String url;

    Add(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      try (Store store = invocation.openOrCreate()) {
        UnitInfo unit = store.addUnit(name, url);
        invocation.answer(
            json(unit),
            List.of(
                "Added unit " + unit.name() + " at " + unit.url() + ".",
                "Keep a copy of the store's key file elsewhere: without it the unit cannot be read."));
      }
      return ExitCode.DONE;
    }
  }

  @Command(name = "ls", description = "List the cloud units.")
  static final class Ls implements Callable<Integer> {
    private final Invocation invocation;

    Ls(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      try (Store store = invocation.open()) {
        List<UnitInfo> units = store.units();
        invocation.answer(
            units.stream().map(CloudCommand::json).toList(),
            units.stream().map(unit -> "%-10s  %s".formatted(unit.name(), unit.url())).toList());
      }
      return ExitCode.DONE;
    }
  }
}
