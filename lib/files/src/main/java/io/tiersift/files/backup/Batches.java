package io.tiersift.files.backup;

import io.tiersift.cloud.task.Futures;
import io.tiersift.files.posix.Kind;
import io.tiersift.files.tar.Block;
import io.tiersift.files.tar.Member;
import io.tiersift.files.work.Crew;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Has a crew pack small entries into memory, a batch each, and writes those out in order. */
final class Batches implements Walk.Visitor {
  private static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_ENTRIES = 256;
  // Each keeps a descriptor open.
  private static final int BATCH_FOLDERS = 12;

  private interface Step {
    void run() throws IOException;
  }

  private interface Job {
    void runInto(Recording recording) throws IOException;
  }

  /** What is to be done to the stream, once the batches before have been written. */
  private final class Recording implements Output {
    final byte[] bytes = new byte[BATCH_BYTES];
    final List<Step> steps = new ArrayList<>();
    int filled;

    @Override
    public void begin(byte[] headers) {
      steps.add(() -> stream.begin(headers));
    }

    @Override
    public void write(byte[] more, int offset, int length) throws IOException {
      int from = filled;
      if (length > bytes.length - from) {
        throw new Outgrown();
      } else if (length > 0) {
        System.arraycopy(more, offset, bytes, from, length);
        filled += length;
        steps.add(() -> stream.write(bytes, from, length));
      }
    }

    @Override
    public void reuse(Member stored) {
      steps.add(() -> stream.reuse(stored));
    }

    void pack(Found found, @Nullable Member unchanged) throws IOException {
      int stepsBefore = steps.size();
      int filledBefore = filled;
      try {
        var _ = packer.pack(found, unchanged, this);
      } catch (Outgrown e) {
        steps.subList(stepsBefore, steps.size()).clear();
        filled = filledBefore;
        steps.add(() -> stream.add(found, unchanged, packer));
      }
    }
  }

  /** A file has grown since the walk saw it, and no longer fits its batch. */
  private static final class Outgrown extends IOException {}

  private final TarStream stream;
  private final Packer packer;
  private final @Nullable Previous previous;
  private final Crew crew;
  private final Queue<Future<Recording>> running = new ArrayDeque<>();
  private final Queue<Recording> idle = new ArrayDeque<>();
  private List<Job> jobs = new ArrayList<>();
  private long plannedBytes;
  private int plannedFolders;

  Batches(TarStream stream, Packer packer, @Nullable Previous previous, Crew crew) {
    this.stream = stream;
    this.packer = packer;
    this.previous = previous;
    this.crew = crew;
  }

  @Override
  public void visit(Found found) throws IOException {
    Member unchanged = previous == null ? null : previous.ifUnchanged(found);
    long bytes =
        unchanged == null && found.status().kind() == Kind.FILE
            ? Block.padded(found.status().size())
            : 0;
    if (bytes > BATCH_BYTES || TarStream.hasOtherNames(found.status())) {
      plan(0, recording -> recording.steps.add(() -> stream.add(found, unchanged, packer)));
    } else {
      plan(bytes, recording -> recording.pack(found, unchanged));
    }
  }

  @Override
  public void left(Runnable closeFolder) throws IOException {
    plan(0, recording -> recording.steps.add(closeFolder::run));
    plannedFolders++;
  }

  private void plan(long bytes, Job job) throws IOException {
    if (plannedBytes + bytes > BATCH_BYTES
        || jobs.size() == BATCH_ENTRIES
        || plannedFolders == BATCH_FOLDERS) {
      startBatch();
    }
    jobs.add(job);
    plannedBytes += bytes;
  }

  private void startBatch() throws IOException {
    while (running.size() > Crew.SIZE + 2 || (!running.isEmpty() && running.element().isDone())) {
      writeOldest();
    }
    List<Job> batch = jobs;
    Recording recording = idle.isEmpty() ? new Recording() : idle.remove();
    running.add(
        crew.start(
            () -> {
              for (Job job : batch) {
                job.runInto(recording);
              }
              return recording;
            }));
    jobs = new ArrayList<>();
    plannedBytes = 0;
    plannedFolders = 0;
  }

  private void writeOldest() throws IOException {
    Recording recording = Futures.await(running.remove());
    for (Step step : recording.steps) {
      step.run();
    }
    recording.steps.clear();
    recording.filled = 0;
    idle.add(recording);
  }

  void finish() throws IOException {
    startBatch();
    while (!running.isEmpty()) {
      writeOldest();
    }
  }
}
