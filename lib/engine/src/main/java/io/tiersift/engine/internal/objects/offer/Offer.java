package io.tiersift.engine.internal.objects.offer;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.RootLog;
import io.tiersift.engine.internal.chunks.domain.ChunkFinder;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.chunks.index.ChunkLocation;
import io.tiersift.engine.internal.objects.write.Chunker;
import io.tiersift.engine.internal.objects.write.ObjectTree;
import io.tiersift.format.Checksums;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.LruCache;
import java.io.IOException;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Does the store's part of one offer: it asks for the chunks that it lacks, and builds the tree. A
 * chunk enters the tree only if it is stored here with the length that was claimed, or has arrived
 * and been fingerprinted. For one thread at a time.
 */
final class Offer implements AutoCloseable {
  private static final int REMEMBERED_CHUNKS = 1 << 15;

  /** A chunk that has yet to arrive, and how often the batch has it. */
  private record Awaited(Lane lane, int times) {}

  private final String name;
  private final DomainReader domain;
  private final Catalog catalog;
  private final ChunkWriter writer;
  private final ObjectTree tree;
  private ChunkFinder finder;
  private final Map<Reference, Awaited> awaited = new HashMap<>();
  // The chunks that arrived lately, which are in no table yet. One that is evicted is only sent
  // again.
  private LruCache<Reference, Boolean> arrived = new LruCache<>(REMEMBERED_CHUNKS, _ -> 1);
  private List<BatchEntry> batch = List.of();
  private int batchChecksum;
  private long batches;
  private LaneLengths lanes = LaneLengths.NONE;

  Offer(String name, DomainWriter active, Catalog catalog) {
    this.name = name;
    this.catalog = catalog;
    domain = active.reader();
    writer = new ChunkWriter(active);
    tree = new ObjectTree(writer);
    finder = domain.newFinder();
  }

  /**
   * Whether a batch is older than the current one. That happens when a request that the client gave
   * up on arrives late.
   */
  boolean isPast(long number) {
    return number < batches - 1;
  }

  byte[] take(long number, byte[] bytes) throws IOException {
    boolean isRepeated =
        batches > 0 && number == batches - 1 && Checksums.crc32c(bytes) == batchChecksum;
    if (!isRepeated) {
      requireAllOf(number);
      List<BatchEntry> items =
          OfferRefusal.parseOrRefuse(
              () ->
                  BatchEntry.readAll(
                      bytes, Chunker.maxChunkBytes(domain.env().settings().chunkBytes())));
      lanes = lanes.after(items);
      batch = items;
      batchChecksum = Checksums.crc32c(bytes);
      batches++;
      for (BatchEntry.Offered offered : chunks()) {
        if (awaited.containsKey(offered.chunk()) || !addIfStored(offered.chunk())) {
          awaited.merge(
              offered.chunk(),
              new Awaited(offered.lane(), 1),
              (first, _) -> new Awaited(first.lane(), first.times() + 1));
        }
      }
      growTreeIfWhole();
    }
    BitSet wanted = new BitSet();
    Set<Reference> asked = new HashSet<>();
    List<BatchEntry.Offered> chunks = chunks();
    for (int i = 0; i < chunks.size(); i++) {
      wanted.set(i, awaited.containsKey(chunks.get(i).chunk()) && asked.add(chunks.get(i).chunk()));
    }
    return wanted.toByteArray();
  }

  private List<BatchEntry.Offered> chunks() {
    return batch.stream()
        .filter(BatchEntry.Offered.class::isInstance)
        .map(BatchEntry.Offered.class::cast)
        .toList();
  }

  private boolean addIfStored(Reference chunk) throws IOException {
    if (arrived.get(chunk) == null) {
      ChunkLocation copy = finder.find(chunk.fingerprint());
      if (copy == null) {
        return false;
      }
      if (copy.region().entry().level() != 0
          || copy.region().chunks().wholeLength(copy.chunk()) != chunk.length()) {
        throw OfferRefusal.because("a fingerprint is not that of data of its length");
      }
    }
    return writer.addIfStored(chunk);
  }

  /**
   * Fingerprints the chunks of a pack, and stores those that are awaited. Others are ignored, as
   * those of a repeated pack are. So a chunk that was changed on its way stays awaited.
   */
  void receive(byte[] pack) throws IOException {
    Fingerprinter fingerprinter = new Fingerprinter();
    Pack.forEachChunk(
        pack,
        bytes -> {
          Reference chunk =
              new Reference(
                  0,
                  fingerprinter.of(0, bytes.buffer(), bytes.offset(), bytes.length()),
                  bytes.length());
          Awaited waiting = awaited.remove(chunk);
          if (waiting != null) {
            writer.addData(chunk, waiting.lane(), () -> bytes);
            for (int i = 1; i < waiting.times(); i++) {
              writer.addHeld(chunk);
            }
            arrived.put(chunk, true);
            growTreeIfWhole();
          }
        });
  }

  private void growTreeIfWhole() throws IOException {
    if (awaited.isEmpty()) {
      for (BatchEntry item : batch) {
        switch (item) {
          case BatchEntry.Offered(Lane lane, Reference chunk) -> tree.add(lane, chunk);
          case BatchEntry.SectionEnd(List<TreeNode.Run> runs) -> tree.endSection(runs);
        }
      }
      batch = List.of();
    }
  }

  private void requireAllOf(long expectedBatches) throws StoreException {
    if (expectedBatches != batches) {
      throw OfferRefusal.because(
          "it has had %d batches, not %d".formatted(batches, expectedBatches));
    }
    if (!awaited.isEmpty()) {
      throw OfferRefusal.because(
          "no bytes have come that match %d of its fingerprints".formatted(awaited.size()));
    }
  }

  /** Writes out what is buffered, so that little memory is held until the next call. */
  void flush() throws IOException {
    writer.commit();
    finder = domain.newFinder();
    arrived = new LruCache<>(REMEMBERED_CHUNKS, _ -> 1);
  }

  PutReport commit(long expectedBatches) throws IOException {
    requireAllOf(expectedBatches);
    if (!lanes.equals(LaneLengths.NONE)) {
      throw OfferRefusal.because("its last section has not ended");
    }
    Reference root = tree.finish();
    writer.commit();
    ObjectRecord object =
        new Namespace(catalog, domain.env().clock())
            .putEach(
                List.of(
                    new Namespace.Arrival(ObjectId.ofValidName(name), root, WriteOptions.DEFAULT)))
            .getFirst()
            .get();
    return new PutReport(object.info(), writer.writtenBytes());
  }

  /**
   * Counts an abandoned offer as a removal, so that a clean follows and frees what the offer has
   * stored or held.
   */
  void noteAbandoned() {
    try {
      if (batches > 0) {
        new RootLog(catalog, domain.tier()).noteRemoval();
      }
    } catch (IOException e) {
      // The next removal then triggers that clean.
    }
  }

  @Override
  public void close() {
    writer.close();
  }
}
