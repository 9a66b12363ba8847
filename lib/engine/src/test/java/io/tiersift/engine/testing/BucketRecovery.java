package io.tiersift.engine.testing;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.container.DeltaChunk;
import io.tiersift.engine.internal.tiering.journal.JournalChain;
import io.tiersift.format.ChunkList;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.MasterKey;
import io.tiersift.format.Reference;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.TreeNode;
import io.tiersift.format.journal.ContainerRecord;
import io.tiersift.format.journal.Head;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.format.journal.TableLocation;
import io.tiersift.objectstore.ObjectStore;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/**
 * Reads a unit from its bucket and the master key alone, with none of the engine's reading code. It
 * is the witness of the invariant that those two are enough.
 */
public final class BucketRecovery {
  private final ObjectStore bucket;
  private final RegionSealer sealer;
  private final Map<String, Reference> names = new TreeMap<>();
  private final Map<Fingerprint, byte[]> chunks = new HashMap<>();
  private final List<DeltaChunk> deltas = new ArrayList<>();

  /** Fails if any container that the head names is missing or damaged. */
  public BucketRecovery(ObjectStore bucket, MasterKey master) throws IOException {
    this.bucket = bucket;
    byte[] head = bucket.readVersioned(Head.KEY).orElseThrow().content();
    sealer = new RegionSealer(master.unwrap(Head.wrappedKeyOf(head, "head"), "head"));
    Map<Long, ContainerRecord> containers = new TreeMap<>();
    JournalChain.replay(
        Head.open(head, sealer, "head"),
        bucket,
        sealer,
        entry -> {
          switch (entry) {
            case JournalEntry.ObjectPut put -> names.put(put.name(), put.content().root());
            case JournalEntry.ObjectRemoved removed -> names.remove(removed.name());
            case JournalEntry.ContainerPut put ->
                containers.put(put.container().number(), put.container());
            case JournalEntry.ContainerRemoved removed -> containers.remove(removed.number());
            case JournalEntry.BucketPut _ -> {}
          }
        });
    for (ContainerRecord container : containers.values()) {
      load(container);
    }
    Map<Fingerprint, byte[]> whole = Map.copyOf(chunks);
    for (DeltaChunk delta : deltas) {
      if (whole.keySet().containsAll(delta.bases())) {
        chunks.put(
            delta.fingerprint(),
            delta
                .rebuild(delta.bases().stream().map(whole::get).map(Chunk::of).toList(), "delta")
                .buffer());
      }
    }
  }

  private void load(ContainerRecord container) throws IOException {
    TableLocation at = container.table();
    byte[] sealed = bucket.read(at.container().key(), at.offset(), at.length());
    ContainerTable table =
        ContainerTable.decode(sealer.open(RegionSealer.Purpose.TABLE, sealed, "table"), "table");
    byte[] bytes = bucket.read(container.id().key(), 0, container.sizeBytes());
    for (int i = 0; i < table.regions().size(); i++) {
      ChunkList list = table.regions().get(i).chunks();
      byte[] plain = new byte[list.plainBytes()];
      sealer.openChunks(table.regions().get(i), bytes, table.offset(i), plain, "region");
      for (int chunk = 0; chunk < list.size(); chunk++) {
        if (list.areDeltas()) {
          deltas.add(DeltaChunk.in(plain, list, chunk));
        } else {
          chunks.put(
              list.fingerprint(chunk),
              Arrays.copyOfRange(plain, list.offset(chunk), list.offset(chunk + 1)));
        }
      }
    }
  }

  public Set<String> names() {
    return names.keySet();
  }

  public Map<String, byte[]> readAll() throws IOException {
    Map<String, byte[]> objects = new TreeMap<>();
    for (String name : names()) {
      objects.put(name, read(name));
    }
    return objects;
  }

  public byte[] read(String name) throws IOException {
    return read(requireNonNull(names.get(name), () -> "the head does not name " + name));
  }

  private byte[] read(Reference reference) throws IOException {
    byte[] chunk = requireNonNull(chunks.get(reference.fingerprint()), "the bucket lacks a chunk");
    if (reference.isData()) {
      return chunk;
    }
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    switch (TreeNode.decode(reference.level(), chunk, 0, chunk.length)) {
      case TreeNode.Concat concat -> {
        for (Reference child : concat.children()) {
          out.writeBytes(read(child));
        }
      }
      case TreeNode.Splice splice -> {
        InputStream headers = new ByteArrayInputStream(read(splice.headers()));
        InputStream data = new ByteArrayInputStream(read(splice.data()));
        for (TreeNode.Run run : splice.runs()) {
          out.writeBytes(headers.readNBytes((int) run.headerBytes()));
          out.writeBytes(data.readNBytes((int) run.dataBytes()));
        }
      }
    }
    return out.toByteArray();
  }
}
