package io.tiersift.files.restore;

import io.tiersift.files.tar.Member;
import io.tiersift.files.work.FileThreadPool;
import io.tiersift.io.task.Futures;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Future;
import java.util.function.Supplier;

/**
 * Creates small entries on several threads. All entries of one folder go to the same thread, which
 * keeps them in order and avoids contention for the kernel's lock on that folder. For one caller.
 */
final class ParallelRestorer implements AutoCloseable {
  static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_WEIGHT = 128 << 10;
  private static final int MAX_RUNNING = 16;

  private record Loaded(Member member, int from) {}

  private record RestoreThread(FileThreadPool thread, EntryRestorer restorer) {}

  private final List<RestoreThread> threads = new ArrayList<>();
  private final Queue<Future<byte[]>> running = new ArrayDeque<>();
  private final Queue<byte[]> idle = new ArrayDeque<>();
  private List<Loaded> batch = new ArrayList<>();
  private byte[] bytes = new byte[BATCH_BYTES];
  private int filled;
  private long weight;
  private int currentThread;

  ParallelRestorer(Supplier<EntryRestorer> restorers) {
    while (threads.size() < FileThreadPool.SIZE) {
      threads.add(new RestoreThread(new FileThreadPool(1), restorers.get()));
    }
  }

  /** Makes room for an entry whose content has at most {@link #BATCH_BYTES}. */
  void prepareFor(Member member) throws IOException {
    int next = Math.floorMod(member.entry().name().parent().hashCode(), threads.size());
    if (next != currentThread
        || weight >= BATCH_WEIGHT
        || member.contentBytes() > bytes.length - filled) {
      startBatch();
      currentThread = next;
    }
  }

  /**
   * Reads an entry's content into the current batch. It fails only if the content cannot be read.
   */
  void add(Member member, InputStream content) throws IOException {
    int from = filled;
    filled += content.readNBytes(bytes, from, (int) member.contentBytes());
    batch.add(new Loaded(member, from));
    weight += member.entry().weight();
  }

  private void startBatch() throws IOException {
    if (batch.isEmpty()) {
      return;
    }
    List<Loaded> entries = batch;
    byte[] contents = bytes;
    EntryRestorer restorer = threads.get(currentThread).restorer();
    running.add(
        threads
            .get(currentThread)
            .thread()
            .start(
                () -> {
                  for (Loaded entry : entries) {
                    var _ =
                        restorer.place(
                            entry.member(),
                            new ByteArrayInputStream(
                                contents, entry.from(), (int) entry.member().contentBytes()));
                  }
                  return contents;
                }));
    while (running.size() >= MAX_RUNNING || (!running.isEmpty() && running.element().isDone())) {
      idle.add(Futures.await(running.remove()));
    }
    batch = new ArrayList<>();
    bytes = idle.isEmpty() ? new byte[BATCH_BYTES] : idle.remove();
    filled = 0;
    weight = 0;
  }

  /** Waits until all that was added is on disk. */
  void drain() throws IOException {
    startBatch();
    while (!running.isEmpty()) {
      idle.add(Futures.await(running.remove()));
    }
  }

  @Override
  public void close() {
    for (RestoreThread each : threads) {
      each.thread().close();
      each.restorer().close();
    }
  }
}
