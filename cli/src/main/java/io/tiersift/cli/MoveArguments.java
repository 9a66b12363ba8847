package io.tiersift.cli;

import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The arguments, work and output that {@code move} and {@code recall} share. */
final class MoveArguments {
  @Parameters(
      arity = "1..*",
      paramLabel = "NAME",
      description = "An object, or a prefix that ends in a slash.")
  List<String> names;

  @Option(
      names = "--bandwidth",
      paramLabel = "SIZE",
      converter = SizeConverter.class,
      description = "The most bytes a second, such as 20MiB. Default: no limit.")
  long bytesPerSecond;

  @Option(
      names = "--versions",
      description = "Take old versions too, also those of deleted objects.")
  boolean oldVersions;

  MoveReport run(Invocation invocation, MoveOptions options) throws IOException {
    try (Store store = invocation.open();
        ProgressBar progress = invocation.progressBar()) {
      return store.move(
          names, options.withBytesPerSecond(bytesPerSecond).withOldVersions(oldVersions), progress);
    }
  }

  static Json json(MoveReport report) {
    return Json.of("moved", report.moved().stream().map(ObjectInfo::name).toList())
        .and("changed", report.changed())
        .and("logicalBytes", logicalBytes(report))
        .and("uploadedBytes", report.uploadedBytes())
        .and("downloadedBytes", report.downloadedBytes());
  }

  static String objects(MoveReport report) {
    return Text.objects(report.moved().size(), logicalBytes(report));
  }

  static List<String> warnings(MoveReport report) {
    return report.changed().stream()
        .map(name -> name + " changed meanwhile, and stays as it was left")
        .toList();
  }

  private static long logicalBytes(MoveReport report) {
    return report.moved().stream().mapToLong(ObjectInfo::sizeBytes).sum();
  }
}
