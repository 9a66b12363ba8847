package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Brings back deleted objects and old versions. */
@Command(
    description = {
      "Bring back deleted objects in a bucket with versioning, or an old version of one.",
      "Each is written anew as the current version, which copies no data. If one fails, none comes back."
    })
final class UndeleteCommand implements Callable<Integer> {
  private final Invocation invocation;

  @Parameters(arity = "1..*", paramLabel = "NAME", description = "An object, as bucket/key.")
  List<String> names;

  @Option(
      names = "--version",
      paramLabel = "ID",
      description = "The version of one NAME, even if that is not deleted. Default: its newest.")
  @Nullable String version;

  UndeleteCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    if (version != null && names.size() > 1) {
      throw new StoreException(StoreException.Kind.INVALID, "--version goes with one NAME");
    }
    List<ObjectId> objects = new ArrayList<>();
    for (String name : names) {
      if (name.indexOf('/') == name.length() - 1) {
        throw new StoreException(
            StoreException.Kind.INVALID,
            "undelete takes single names; for a whole bucket, use bucket clone --as-of");
      }
      objects.add(ObjectId.parse(name).withVersion(version));
    }
    List<ObjectInfo> restored;
    try (BackupStore store = invocation.open()) {
      restored = store.versions().undelete(objects);
    }
    long bytes = restored.stream().mapToLong(ObjectInfo::sizeBytes).sum();
    invocation.answer(
        Json.of("restored", restored.stream().map(Json::of).toList()),
        List.of("Brought back " + Text.objects(restored.size(), bytes) + "."));
    return ExitCode.DONE;
  }
}
