package io.tiersift.files.restore;

import io.tiersift.cloud.task.Futures;
import io.tiersift.files.tar.Member;
import io.tiersift.files.work.Crew;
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
 * Creates small entries on several threads. All of one folder go to the same, which keeps them in
 * order and spares the kernel's lock of that folder. For one caller.
 */
final class Placers implements AutoCloseable {
  static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_WEIGHT = 128 << 10;
  private static final int MAX_RUNNING = 16;

  private record Loaded(Member member, int from) {}

  private record Hand(Crew thread, Placer placer) {}

  private final List<Hand> hands = new ArrayList<>();
  private final Queue<Future<byte[]>> running = new ArrayDeque<>();
  private final Queue<byte[]> idle = new ArrayDeque<>();
  private List<Loaded> batch = new ArrayList<>();
  private byte[] bytes = new byte[BATCH_BYTES];
  private int filled;
  private long weight;
  private int hand;

  Placers(Supplier<Placer> placers) {
    while (hands.size() < Crew.SIZE) {
      hands.add(new Hand(new Crew(1), placers.get()));
    }
  }

  /** Makes room for an entry whose content has at most {@link #BATCH_BYTES}. */
  void prepareFor(Member member) throws IOException {
    int next = Math.floorMod(member.entry().name().parent().hashCode(), hands.size());
    if (next != hand || weight >= BATCH_WEIGHT || member.contentBytes() > bytes.length - filled) {
      startBatch();
      hand = next;
    }
  }

  /** Fails only if the content cannot be read. */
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
    Placer placer = hands.get(hand).placer();
    running.add(
        hands
            .get(hand)
            .thread()
            .start(
                () -> {
                  for (Loaded entry : entries) {
                    var _ =
                        placer.place(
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
    for (Hand each : hands) {
      each.thread().close();
      each.placer().close();
    }
  }
}
