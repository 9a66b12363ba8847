package io.tiersift.engine.internal.count;

import io.tiersift.engine.internal.catalog.ContainerRecord;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.catalog.Snapshot;
import io.tiersift.engine.internal.count.NodeQueue.Direction;
import io.tiersift.engine.internal.domain.ChunkFinder;
import io.tiersift.engine.internal.domain.ChunkReader;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.index.Location;
import io.tiersift.engine.internal.kv.Changes;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.engine.internal.task.Phases;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Reference;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Gatherers;

/**
 * Brings a domain's counts up to date with its log of roots: all increments first, so that what old
 * and new trees share never falls to zero. Each step is one atomic write, and the counts mean
 * nothing until the last. After a failure it must not be used again.
 */
final class Counter {
  static final String PHASE = "count";
  // In the log and then in a table of the map.
  private static final int DISK_BYTES_PER_CHANGE = 32;
  // Only the index knows of a second copy, and asking it of every dead chunk would double the work.
  private static final int CHUNKS_PER_SEARCH_FOR_COPIES = 16;

  private final Domain domain;
  private final KeyValueStore map;
  private final Checkpoint checkpoint;
  private final Phases phases;
  private final int batchReferences;
  private boolean hasRoots;
  private IoConsumer<Long> makeRoom;

  private Counter(Domain domain, KeyValueStore map, Checkpoint checkpoint, Phases phases) {
    this.domain = domain;
    this.map = map;
    this.checkpoint = checkpoint;
    this.phases = phases;
    batchReferences = domain.env().settings().checkpointChunks();
    makeRoom = domain.reserve()::borrow;
  }

  /** Empty if the domain has no counts. */
  static Optional<Counter> resume(Domain domain, Phases phases) throws IOException {
    KeyValueStore map = domain.counts().open();
    Checkpoint checkpoint = Checkpoint.in(map);
    if (checkpoint == null) {
      return Optional.empty();
    }
    Counter counter = new Counter(domain, map, checkpoint, phases);
    counter.hasRoots = true;
    return Optional.of(counter);
  }

  /**
   * Counts all that has a name, from nothing. That frees no space, so it leaves the disk's reserve
   * alone.
   */
  static void build(Domain domain, Phases phases) throws IOException {
    discard(domain);
    domain
        .reserve()
        .admit(ContainerRecord.chunksIn(domain.containers().all()) * DISK_BYTES_PER_CHANGE);
    domain.rootLog().start(domain.env().random());
    Counter counter = new Counter(domain, domain.counts().open(), new Checkpoint(), phases);
    counter.makeRoom = domain.reserve()::admit;
    try (Snapshot now = domain.catalog().snapshot()) {
      counter.seed(now);
      counter.catchUp(now);
    }
  }

  /** The history ends first: without it no count is believed, whatever is left of the files. */
  static void discard(Domain domain) throws IOException {
    domain.rootLog().stop();
    domain.counts().destroy();
    domain.rootLog().purge();
  }

  KeyValueStore map() {
    return map;
  }

  private void seed(Snapshot now) throws IOException {
    phases.begin(PHASE, 0);
    suspectNewContainers(now);
    List<Reference> roots = new ArrayList<>();
    now.forEachRootIn(
        domain.tier(),
        root -> {
          roots.add(root);
          if (roots.size() == batchReferences) {
            apply(batchOf(roots), Direction.UP, new Changes());
            roots.clear();
          }
        });
    RootLog.Span span = spanIn(now);
    checkpoint.raised = span.next();
    checkpoint.lowered = span.next();
    checkpoint.digest = span.digest();
    hasRoots = true;
    apply(batchOf(roots), Direction.UP, new Changes());
  }

  /** Afterwards the counts are those of this snapshot, which must be no older than any before. */
  void catchUp(Snapshot now) throws IOException {
    phases.begin(PHASE, 0);
    RootLog.Span span = spanIn(now);
    if (checkpoint.lowered < span.first() || checkpoint.raised > span.next()) {
      throw new Doubt("they are older or newer than the catalog");
    }
    suspectNewContainers(now);
    for (Direction direction : Direction.values()) {
      followLog(now, span.next(), direction);
      tellChildren(direction);
    }
    if (checkpoint.digest != span.digest()) {
      throw new Doubt("they have followed other roots than the catalog has");
    }
    domain.rootLog().trim(span.next());
  }

  void catchUp() throws IOException {
    try (Snapshot now = domain.catalog().snapshot()) {
      catchUp(now);
    }
  }

  private RootLog.Span spanIn(Snapshot now) throws IOException {
    // The counts must not follow a transaction that a power failure could still take back.
    domain.catalog().sync();
    RootLog.Span span = now.rootSpan(domain.tier());
    if (span == null) {
      throw new Doubt("the catalog has not logged their roots");
    }
    return span;
  }

  /** A chunk that no tree ever names is garbage too, and no decrement leads to it. */
  private void suspectNewContainers(Snapshot now) throws IOException {
    for (List<ContainerRecord> containers :
        now.containers(domain.tier(), checkpoint.lastContainer).stream()
            .gather(Gatherers.windowFixed(batchReferences))
            .toList()) {
      Changes changes = new Changes();
      containers.forEach(
          container ->
              Suspects.put(container.number(), new Suspects.Tally(container.chunks(), 0), changes));
      checkpoint.lastContainer = containers.getLast().number();
      write(changes);
    }
  }

  private void followLog(Snapshot now, long end, Direction direction) throws IOException {
    boolean raising = direction == Direction.UP;
    for (long from = raising ? checkpoint.raised : checkpoint.lowered; from < end; ) {
      long to = Math.min(end, from + batchReferences);
      SortedBatch roots = new SortedBatch();
      for (RootLog.Entry entry : now.loggedRoots(domain.tier(), from, to)) {
        if (entry.retains() == raising) {
          var _ = roots.add(entry.root());
          checkpoint.digest += entry.summand();
        }
      }
      if (raising) {
        checkpoint.raised = to;
      } else {
        checkpoint.lowered = to;
      }
      apply(roots, direction, new Changes());
      from = to;
    }
  }

  private void tellChildren(Direction direction) throws IOException {
    NodeQueue queue = new NodeQueue(map, direction);
    ChunkReader nodes = new ChunkReader(domain);
    for (byte[] place = {}; ; ) {
      SortedBatch children = new SortedBatch();
      Changes changes = new Changes();
      place =
          queue.take(
              place,
              node -> nodes.readNode(node).children().forEach(children::add),
              () -> children.references() < batchReferences,
              changes);
      if (place == null) {
        return;
      }
      apply(children, direction, changes);
    }
  }

  private void apply(SortedBatch batch, Direction direction, Changes changes) throws IOException {
    int sign = direction == Direction.UP ? 1 : -1;
    for (SortedBatch.Entry entry : batch.load(map, domain.env())) {
      entry.count += sign * entry.references;
      if (entry.count < 0) {
        throw new Doubt("a chunk has lost more references than it had");
      } else if (entry.count == 0) {
        changes.delete(entry.key.bytes());
      } else {
        changes.put(entry.key.bytes(), ByteWriter.ofNumber(entry.count));
      }
    }
    List<Reference> turned =
        batch.asAdded().stream()
            .filter(entry -> entry.count == (direction == Direction.UP ? entry.references : 0))
            .map(entry -> entry.chunk)
            .toList();
    new NodeQueue(map, direction)
        .add(
            turned.stream().filter(chunk -> !chunk.isData()).toList(), checkpoint.steps++, changes);
    tally(turned, -sign, changes);
    write(changes);
    phases.advance(batch.references());
  }

  private void tally(List<Reference> chunks, long each, Changes changes) throws IOException {
    ChunkFinder finder = ChunkFinder.forReading(domain);
    Map<Long, Long> byContainer = new HashMap<>();
    Map<Long, Long> ofOtherCopies = new HashMap<>();
    for (Reference chunk : chunks) {
      Location copy = finder.find(chunk.fingerprint());
      if (copy != null
          && byContainer.merge(copy.containerNumber(), each, Long::sum)
                  % CHUNKS_PER_SEARCH_FOR_COPIES
              == 1) {
        for (long number : domain.containers().candidates(chunk.fingerprint())) {
          if (number != copy.containerNumber()) {
            ofOtherCopies.merge(number, (long) CHUNKS_PER_SEARCH_FOR_COPIES, Long::sum);
          }
        }
      }
    }
    ofOtherCopies.forEach((number, dead) -> byContainer.merge(number, dead, Long::sum));
    Suspects suspects = new Suspects(map);
    for (Map.Entry<Long, Long> container : byContainer.entrySet()) {
      Suspects.put(
          container.getKey(), suspects.of(container.getKey()).plus(container.getValue()), changes);
    }
  }

  void write(Changes changes) throws IOException {
    if (hasRoots) {
      checkpoint.addTo(changes);
    }
    makeRoom.accept((long) changes.list().size() * DISK_BYTES_PER_CHANGE);
    map.write(changes);
  }

  private static SortedBatch batchOf(List<Reference> chunks) {
    SortedBatch batch = new SortedBatch();
    chunks.forEach(batch::add);
    return batch;
  }
}
