package io.tiersift.cli;

import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(description = "Give an object a second name, which takes no space.")
final class CpCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(index = "0", paramLabel = "FROM", description = "The object.")
  String from;

  @Parameters(
      index = "1",
      paramLabel = "TO",
      description = "The new name. An object that has it is replaced.")
  String to;

  CpCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    try (Store store = invocation.open()) {
      invocation.answer(
          Json.of(store.copy(from, to)), List.of("Copied " + from + " to " + to + "."));
    }
    return ExitCode.DONE;
  }
}
