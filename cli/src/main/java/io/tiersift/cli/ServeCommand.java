package io.tiersift.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    description = {
      "Serve the store: S3 at /, and the admin API under /_/.",
      "The root credentials are TIERSIFT_ACCESS_KEY and TIERSIFT_SECRET_KEY. Without them it makes some."
    })
final class ServeCommand implements Callable<Integer> {
  private final Invocation invocation;

  @CommandLine.Mixin final ServiceLauncher service = new ServiceLauncher(9000);

  @Option(
      names = "--domain",
      paramLabel = "NAME",
      description = "Buckets are also at BUCKET.NAME. Default: localhost.")
  @Nullable String domain;

  ServeCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException, ReflectiveOperationException {
    ServiceLauncher.set("store", invocation.storeDirectory());
    ServiceLauncher.set("key.file", invocation.keyFile);
    ServiceLauncher.set("domain", domain);
    return service.run();
  }
}
