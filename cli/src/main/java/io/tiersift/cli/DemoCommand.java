package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.RecoverOptions;
import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.Stores;
import io.tiersift.engine.embedded.Engines;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
    description = {
      "Take backups through their whole life, in a temporary store.",
      "It stores them, moves them to a directory unit, removes the older half, and cleans through a worker process."
          + " Then it recovers the store from its replica, as if its disk were lost, and restores the rest. Your own store is not touched."
    })
final class DemoCommand implements Callable<Integer> {
  private static final String UNIT = "archive";
  private static final int SAMPLE_NIGHTS = 6;

  private final Invocation invocation;
  // The SHA-256 of each backup that should be in the store, oldest first.
  private final LinkedHashMap<String, String> digests = new LinkedHashMap<>();
  private final Json figures = new Json();

  @Parameters(
      paramLabel = "FILE",
      description = "Successive backups, oldest first. Default: a made-up series.")
  List<Path> files = new ArrayList<>();

  DemoCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public Integer call() throws IOException {
    for (Path file : files) {
      if (!Files.isRegularFile(file)) {
        throw new IOException(file + " is not a file");
      }
    }
    try (ScratchDirectory scratch = new ScratchDirectory()) {
      Path keyFile = scratch.path().resolve("key");
      String replicaUrl = scratch.path().resolve("replica").toUri().toString();
      try (BackupStore store =
          Engines.openForCommand(
              scratch.path().resolve("store"), keyFile, true, StoreEvent.Listener.LOG)) {
        var _ = store.setReplica(ReplicaSettings.at(replicaUrl));
        String unitUrl =
            store.addUnit(UNIT, scratch.path().resolve("bucket").toUri().toString()).unit().url();
        put(store, files.isEmpty() ? SampleSeries.write(scratch.path(), SAMPLE_NIGHTS) : files);
        move(store);
        removeOlderHalf(store);
        cleanThroughWorker(store, unitUrl);
      }
      Path newDisk = scratch.path().resolve("recovered");
      recover(replicaUrl, newDisk, keyFile);
      try (Store store = Stores.open(newDisk, keyFile)) {
        restore(store);
      }
    }
    invocation.answer(figures, List.of());
    return ExitCode.DONE;
  }

  private void put(Store store, List<Path> backups) throws IOException {
    say("1. Store %s", Text.count(backups.size(), "backup"));
    long logical = 0;
    long stored = 0;
    for (Path file : backups) {
      String name = "demo/" + (digests.size() + 1) + "/" + file.getFileName();
      PutReport report;
      try (InputStream in = Files.newInputStream(file);
          ObjectWriter writer = store.create(name)) {
        digests.put(name, copyAndDigest("put", in, Files.size(file), writer, name));
        report = writer.commit();
      }
      say(
          "   %s: %s took %s",
          name, Text.size(report.object().sizeBytes()), Text.size(report.storedBytes()));
      logical += report.object().sizeBytes();
      stored += report.storedBytes();
    }
    say(
        "   In all, %s took %s: %.1f to 1.",
        Text.size(logical), Text.size(stored), (double) logical / stored);
    figures.and("logicalBytes", logical).and("storedBytes", stored);
  }

  private void move(Store store) throws IOException {
    say("2. Move them to a cloud unit (here, a directory)");
    MoveReport moved;
    CleanReport cleaned;
    try (ProgressBar progress = invocation.progressBar()) {
      moved = store.move(List.copyOf(digests.keySet()), MoveOptions.to(UNIT), progress);
      cleaned = store.clean(CleanOptions.of(Store.ACTIVE_TIER), progress);
    }
    say(
        "   Uploaded %s, still deduplicated. Cleaning the active tier freed %s.",
        Text.size(moved.uploadedBytes()), Text.size(cleaned.freedBytes()));
    figures
        .and("uploadedBytes", moved.uploadedBytes())
        .and("activeFreedBytes", cleaned.freedBytes());
  }

  private void removeOlderHalf(Store store) throws IOException {
    List<String> older = digests.keySet().stream().limit(digests.size() / 2).toList();
    say("3. Remove the older half: %s", Text.count(older.size(), "backup"));
    store.remove(older);
    older.forEach(digests::remove);
  }

  private void cleanThroughWorker(Store store, String unitUrl) throws IOException {
    CleanReport report;
    try (WorkerProcess worker = new WorkerProcess(unitUrl)) {
      say("4. Clean the unit through a worker that has no key (process %d)", worker.pid());
      try (ProgressBar progress = invocation.progressBar()) {
        report = store.clean(worker.serve(CleanOptions.of(UNIT).withAll(true)), progress);
      }
    }
    say(
        "   Freed %s by copying %s, and downloaded only %s for it.",
        Text.size(report.freedBytes()),
        Text.size(report.copiedBytes()),
        Text.size(report.wanDownloadBytes()));
    say(
        "   %s of dead chunks share regions with live ones, and stay.",
        Text.size(report.strandedBytes()));
    figures
        .and("freedBytes", report.freedBytes())
        .and("copiedBytes", report.copiedBytes())
        .and("wanDownloadBytes", report.wanDownloadBytes());
  }

  private void recover(String replicaUrl, Path directory, Path keyFile) throws IOException {
    say(
        "5. Leave the store behind, and recover it from its replica (here, a directory) and the key");
    RecoveryReport report;
    try (ProgressBar progress = invocation.progressBar()) {
      report = Stores.recover(directory, keyFile, RecoverOptions.from(replicaUrl), progress);
    }
    say(
        "   The new store has %s, and its unit.",
        Text.objects(report.objects(), report.logicalBytes()));
    figures.and("recoveredObjects", report.objects());
  }

  private void restore(Store store) throws IOException {
    say("6. Restore the rest from the unit");
    for (Map.Entry<String, String> backup : digests.entrySet()) {
      String name = backup.getKey();
      String digest;
      try (ObjectReader reader = store.read(name)) {
        digest =
            copyAndDigest(
                "get", reader, reader.info().sizeBytes(), OutputStream.nullOutputStream(), name);
      }
      if (!digest.equals(backup.getValue())) {
        throw new IOException(
            name + " came back with SHA-256 " + digest + ", not " + backup.getValue());
      }
      say("   %s: SHA-256 %.16s matches", name, digest);
    }
    figures.and("restored", List.copyOf(digests.keySet()));
  }

  private String copyAndDigest(
      String phase, InputStream in, long size, OutputStream out, String name) throws IOException {
    try (ProgressBar progress = invocation.progressBar()) {
      MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
      new StreamCopier(phase, size, progress)
          .copy(new DigestInputStream(in, sha256), name, out, name);
      return HexFormat.of().formatHex(sha256.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has SHA-256", e);
    }
  }

  @SuppressWarnings("AnnotateFormatMethod") // That annotation would be a dependency of its own.
  private void say(String format, Object... values) throws IOException {
    if (!invocation.json) {
      invocation.terminal().println(String.format(Locale.ROOT, format, values));
    }
  }
}
