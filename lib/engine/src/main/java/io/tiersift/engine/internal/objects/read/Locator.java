package io.tiersift.engine.internal.objects.read;

import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.format.Reference;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Takes the steps of a plan and finds their chunks. After the first batch of steps it does that on
 * another thread, one batch ahead of its caller. For one thread.
 */
final class Locator<S> implements AutoCloseable {
  private static final int STEPS_PER_BATCH = 1024;
  // A batch keeps its tables in memory.
  private static final int TABLES_PER_BATCH = 16;

  /** A step, and the copy of its chunk, if it needs one and one was found. */
  record Located<S>(S step, @Nullable ChunkLocation location) {}

  private record Batch<S>(Queue<Located<S>> steps, boolean isLast) {}

  private final ReadAhead.Plan<S> plan;
  private final ChunkFinder finder;
  private final OrderedTasks locating;
  private final Queue<Batch<S>> found = new ArrayDeque<>();
  private @Nullable Batch<S> current;

  Locator(ReadAhead.Plan<S> plan, DomainReader domain) {
    this.plan = plan;
    finder = domain.newFinder();
    locating = domain.env().ioStage(1);
  }

  /** Returns the next step, or null at the end. */
  @Nullable Located<S> next() throws IOException {
    while (current == null || (current.steps().isEmpty() && !current.isLast())) {
      locating.drain();
      current = current == null ? locateBatch() : found.remove();
      if (!current.isLast()) {
        locating.submit(this::locateBatch, found::add);
      }
    }
    return current.steps().poll();
  }

  private Batch<S> locateBatch() throws IOException {
    Queue<Located<S>> steps = new ArrayDeque<>();
    Set<Long> containers = new HashSet<>();
    while (steps.size() < STEPS_PER_BATCH && containers.size() < TABLES_PER_BATCH) {
      S step = plan.next();
      if (step == null) {
        return new Batch<>(steps, true);
      }
      ChunkLocation location = locate(plan.chunkToFetch(step));
      if (location != null) {
        containers.add(location.containerNumber());
      }
      steps.add(new Located<>(step, location));
    }
    return new Batch<>(steps, false);
  }

  private @Nullable ChunkLocation locate(@Nullable Reference chunk) throws IOException {
    ChunkLocation copy = chunk == null ? null : finder.find(chunk.fingerprint());
    if (copy == null || !copy.isDelta()) {
      return copy;
    }
    List<ChunkLocation> wanted = new ArrayList<>(copy.bases().size());
    for (ChunkLocation base : copy.bases()) {
      if (plan.fetchesBase(base.fingerprint())) {
        wanted.add(base);
      }
    }
    return copy.withBases(wanted);
  }

  @Override
  public void close() {
    locating.close();
  }
}
