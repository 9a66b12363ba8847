package io.tiersift.cli;

import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    name = "rm",
    description = {
      "Remove objects.",
      "If one is missing, none is removed. A clean returns their space."
    })
final class RmCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(arity = "1..*", paramLabel = "NAME", description = "An object, as bucket/key.")
  List<String> names;

  RmCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    List<String> distinct = names.stream().distinct().toList();
    try (Store store = invocation.open()) {
      store.remove(distinct);
    }
    invocation.answer(
        Json.of("removed", distinct),
        List.of(
            "Removed " + Text.count(distinct.size(), "object") + ". A clean returns the space."));
    return ExitCode.DONE;
  }
}
