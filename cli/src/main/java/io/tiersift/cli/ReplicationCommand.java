package io.tiersift.cli;

import io.tiersift.api.engine.BackupStore;
import io.tiersift.api.engine.ReplicaSettings;
import io.tiersift.api.engine.ReplicationStatus;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    description =
        "Keep a replica of the whole store in a bucket, from which recover brings it back.",
    synopsisSubcommandLabel = "COMMAND")
final class ReplicationCommand {
  private ReplicationCommand() {}

  static CommandLine with(Invocation invocation) {
    return new CommandLine(new ReplicationCommand())
        .addSubcommand(new SetReplica(invocation))
        .addSubcommand(new Status(invocation))
        .addSubcommand(new Wait(invocation))
        .addSubcommand(new Off(invocation));
  }

  @Command(
      name = "set",
      description = {
        "Replicate to an empty directory or prefix, or change the mode and the limit of the present replica.",
        "An appliance copies what it has in the background. Without one, this command copies it."
      })
  static final class SetReplica implements Callable<Integer> {
    private final Invocation invocation;

    @Parameters(paramLabel = "URL", description = "As for cloud add, but a place of its own.")
    String url;

    @Option(
        names = "--mode",
        paramLabel = "async|sync",
        description =
            "With sync, a write is acknowledged only once the replica has it. Default: async.")
    ReplicaSettings.Mode mode = ReplicaSettings.Mode.ASYNC;

    @Option(
        names = "--bandwidth",
        paramLabel = "SIZE",
        converter = SizeConverter.class,
        description = "The most bytes a second, such as 20MiB. Default: no limit.")
    long bytesPerSecond;

    SetReplica(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      ReplicationStatus status;
      try (BackupStore store = invocation.openOrCreate();
          ProgressBar progress = invocation.progressBar()) {
        status = store.setReplica(new ReplicaSettings(url, mode, bytesPerSecond, ""));
        if (invocation.serverUrl() == null && status.state() == ReplicationStatus.State.COPYING) {
          status = store.awaitReplica(progress);
        }
      }
      return new ReplicationOutput(invocation, status)
          .print(
              "Run key export, and keep that copy away from this machine: without the key the replica cannot be recovered.");
    }
  }

  @Command(name = "status", description = "Say how far the replica is behind. It asks no bucket.")
  static final class Status implements Callable<Integer> {
    private final Invocation invocation;

    Status(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      try (BackupStore store = invocation.open()) {
        return new ReplicationOutput(invocation, store.replication()).print();
      }
    }
  }

  @Command(
      name = "wait",
      description =
          "Wait until the replica has every change so far, and a recovered store has all its data back.")
  static final class Wait implements Callable<Integer> {
    private final Invocation invocation;

    Wait(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      ReplicationStatus status;
      try (BackupStore store = invocation.open();
          ProgressBar progress = invocation.progressBar()) {
        status = store.awaitReplica(progress);
      }
      return new ReplicationOutput(invocation, status).print();
    }
  }

  @Command(name = "off", description = "Stop replicating. What is in the replica stays there.")
  static final class Off implements Callable<Integer> {
    private final Invocation invocation;

    Off(Invocation invocation) {
      this.invocation = invocation;
    }

    @Override
    public Integer call() throws IOException {
      try (BackupStore store = invocation.open()) {
        String url = store.replication().url();
        store.turnReplicationOff();
        ReplicationOutput output = new ReplicationOutput(invocation, store.replication());
        return url == null
            ? output.print()
            : output.print("What is at " + url + " stays there, and is no longer kept up to date.");
      }
    }
  }
}
