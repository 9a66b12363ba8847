package io.tiersift.files.backup;

import io.tiersift.files.posix.FileType;
import io.tiersift.files.tar.Block;
import io.tiersift.files.tar.Member;
import io.tiersift.files.work.FileThreadPool;
import io.tiersift.io.task.Futures;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Groups small entries into batches, has the thread pool pack each batch into memory, and writes
 * the batches to the tar stream in order.
 */
final class BatchPacker implements FolderWalk.Visitor {
  private static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_ENTRIES = 256;
  // Each folder in a batch keeps a file descriptor open.
  private static final int BATCH_FOLDERS = 12;

  private interface Step {
    void run() throws IOException;
  }

  private interface Job {
    void runInto(PackedBatch recording) throws IOException;
  }

  /**
   * A packed batch: the steps to replay on the tar stream once the earlier batches have been
   * written.
   */
  private final class PackedBatch implements EntrySink {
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
        throw new BatchOverflow();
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

    void pack(WalkedFile found, @Nullable Member unchanged) throws IOException {
      int stepsBefore = steps.size();
      int filledBefore = filled;
      try {
        var _ = packer.pack(found, unchanged, this);
      } catch (BatchOverflow e) {
        steps.subList(stepsBefore, steps.size()).clear();
        filled = filledBefore;
        steps.add(() -> stream.add(found, unchanged, packer));
      }
    }
  }

  /** Thrown when a file has grown since the walk saw it, and no longer fits its batch. */
  private static final class BatchOverflow extends IOException {}

  private final TarStream stream;
  private final EntryPacker packer;
  private final @Nullable PreviousBackup previous;
  private final FileThreadPool pool;
  private final Queue<Future<PackedBatch>> running = new ArrayDeque<>();
  private final Queue<PackedBatch> idle = new ArrayDeque<>();
  private List<Job> jobs = new ArrayList<>();
  private long plannedBytes;
  private int plannedFolders;

  BatchPacker(
      TarStream stream,
      EntryPacker packer,
      @Nullable PreviousBackup previous,
      FileThreadPool pool) {
    this.stream = stream;
    this.packer = packer;
    this.previous = previous;
    this.pool = pool;
  }

  @Override
  public void visit(WalkedFile found) throws IOException {
    Member unchanged = previous == null ? null : previous.ifUnchanged(found);
    long bytes =
        unchanged == null && found.status().kind() == FileType.FILE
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
    while (running.size() > FileThreadPool.SIZE + 2
        || (!running.isEmpty() && running.element().isDone())) {
      writeOldest();
    }
    List<Job> batch = jobs;
    PackedBatch recording = idle.isEmpty() ? new PackedBatch() : idle.remove();
    running.add(
        pool.start(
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
    PackedBatch recording = Futures.await(running.remove());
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
