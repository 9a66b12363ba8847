package io.tiersift.engine.internal.objects.write;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.api.engine.Written;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.Futures;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Stores small objects together, so that they share containers and syncs. Whoever finds no group
 * being written writes all that wait, so a lone object waits for nothing.
 */
public final class GroupCommit {
  private static final int MAX_GROUP_OBJECTS = 512;

  private static final class Waiting {
    final ObjectId id;
    final Chunk content;
    final WriteOptions options;
    final CompletableFuture<Written> outcome = new CompletableFuture<>();

    Waiting(ObjectId id, Chunk content, WriteOptions options) {
      this.id = id;
      this.content = content;
      this.options = options;
    }
  }

  private final DomainWriter domain;
  private final Namespace namespace;
  private final BufferPool buffers;
  private final Queue<Waiting> waiting = new ConcurrentLinkedQueue<>();
  // Completes when the group that is being written is done.
  private final AtomicReference<CompletableFuture<Boolean>> turn =
      new AtomicReference<>(CompletableFuture.completedFuture(true));

  public GroupCommit(DomainWriter domain, Namespace namespace, BufferPool buffers) {
    this.domain = domain;
    this.namespace = namespace;
    this.buffers = buffers;
  }

  Written put(ObjectId id, Chunk content, WriteOptions options) throws IOException {
    Waiting own = new Waiting(id, content, options);
    waiting.add(own);
    while (!own.outcome.isDone()) {
      CompletableFuture<Boolean> before = requireNonNull(turn.get());
      CompletableFuture<Boolean> mine = new CompletableFuture<>();
      if (!before.isDone()) {
        before.join();
      } else if (turn.compareAndSet(before, mine)) {
        try {
          writeWaiting();
        } finally {
          mine.complete(true);
        }
      }
    }
    return Futures.await(own.outcome);
  }

  private void writeWaiting() {
    List<Waiting> group = new ArrayList<>();
    while (group.size() < MAX_GROUP_OBJECTS && !waiting.isEmpty()) {
      group.add(waiting.remove());
    }
    try {
      if (!group.isEmpty()) {
        write(group);
      }
    } catch (IOException e) {
      group.forEach(member -> member.outcome.completeExceptionally(e));
    } finally {
      group.stream()
          .filter(member -> !member.outcome.isDone())
          .forEach(
              member ->
                  member.outcome.completeExceptionally(
                      new IOException("the write that it was grouped with broke off")));
    }
  }

  private void write(List<Waiting> group) throws IOException {
    try (ChunkWriter writer = new ChunkWriter(domain)) {
      List<Namespace.Arrival> arrivals = new ArrayList<>();
      for (Waiting member : group) {
        try (Ingest ingest = new Ingest(writer, buffers, domain.reader().env().onThisThread())) {
          ingest.write(member.content.buffer(), member.content.offset(), member.content.length());
          arrivals.add(new Namespace.Arrival(member.id, ingest.finish(), member.options));
        }
      }
      writer.commitWithoutSync();
      List<IoSupplier<ObjectRecord>> named = namespace.putEach(arrivals);
      for (int i = 0; i < group.size(); i++) {
        try {
          group
              .get(i)
              .outcome
              .complete(
                  new Written(named.get(i).get().metadata(), writer.writtenBytes() / group.size()));
        } catch (StoreException refusal) {
          group.get(i).outcome.completeExceptionally(refusal);
        }
      }
    }
  }
}
