package io.tiersift.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Run a worker, which copies for the cleans of one cloud unit.",
      "It needs the bucket's credentials and TIERSIFT_WORKER_TOKEN, but no store and no key file."
    })
final class WorkerCommand implements Callable<Integer> {
  @CommandLine.Mixin final ServiceLauncher service = new ServiceLauncher(9080);

  @Option(names = "--target", required = true, paramLabel = "URL", description = "The unit's URL.")
  String target;

  @Override
  public Integer call() throws IOException, ReflectiveOperationException {
    ServiceLauncher.set("target", target);
    return service.run();
  }
}
