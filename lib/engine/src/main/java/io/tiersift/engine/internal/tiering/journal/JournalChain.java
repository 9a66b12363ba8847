package io.tiersift.engine.internal.tiering.journal;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.journal.Head;
import io.tiersift.format.journal.JournalContainer;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.io.task.IoConsumer;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Writes, merges, finds and replays the journal containers of a bucket. */
public final class JournalChain {
  private final ObjectStore bucket;
  private final RegionSealer sealer;
  private final Environment env;

  JournalChain(ObjectStore bucket, RegionSealer sealer, Environment env) {
    this.bucket = bucket;
    this.sealer = sealer;
    this.env = env;
  }

  /** Visits every entry in a head's chain of journal containers, oldest first. */
  public static void replay(
      Head head, ObjectStore bucket, RegionSealer sealer, IoConsumer<JournalEntry> visitor)
      throws IOException {
    for (Head.Link link : head.chain()) {
      for (JournalEntry entry : read(link, bucket, sealer)) {
        visitor.accept(entry);
      }
    }
  }

  public static List<JournalEntry> read(Head.Link link, ObjectStore bucket, RegionSealer sealer)
      throws IOException {
    return JournalContainer.open(
        link.id(), bucket.read(link.id().key(), 0, link.sizeBytes()), sealer);
  }

  /** Uploads the entries that a source gives, and returns links to the new, durable containers. */
  List<Head.Link> write(IoConsumer<IoConsumer<JournalEntry>> source) throws IOException {
    Upload upload = new Upload();
    source.accept(upload::add);
    return upload.finish();
  }

  /**
   * Writes the entries of some links again, all of them and in order, into as few links as they fit
   * in. Returns empty if a link is damaged or archived.
   */
  Optional<List<Head.Link>> merge(List<Head.Link> links) throws IOException {
    Upload upload = new Upload();
    for (Head.Link link : links) {
      List<JournalEntry> entries;
      try {
        entries = read(link, bucket, sealer);
      } catch (IOException e) {
        if (Failures.isUnreadable(e) || Failures.kindOf(e) == StoreException.Kind.ARCHIVED) {
          return Optional.empty();
        }
        throw e;
      }
      for (JournalEntry entry : entries) {
        upload.add(entry);
      }
    }
    return Optional.of(upload.finish());
  }

  /** Whether the bucket has every link of a chain, at its size. */
  boolean hasAll(List<Head.Link> chain) throws IOException {
    Set<ObjectStore.Entry> unseen = new HashSet<>();
    chain.forEach(link -> unseen.add(new ObjectStore.Entry(link.id().key(), link.sizeBytes())));
    if (!chain.isEmpty()) {
      bucket.list(ContainerKind.JOURNAL.prefix(), unseen::remove);
    }
    return unseen.isEmpty();
  }

  /** Cuts a run of entries into containers. */
  private final class Upload {
    private final List<Head.Link> links = new ArrayList<>();
    private ByteWriter entries = new ByteWriter();

    void add(JournalEntry entry) throws IOException {
      if (entry.write(entries).size() >= env.settings().containerBytes()) {
        flush();
      }
    }

    List<Head.Link> finish() throws IOException {
      if (entries.size() > 0) {
        flush();
      }
      return links;
    }

    private void flush() throws IOException {
      ContainerId id = ContainerId.random(ContainerKind.JOURNAL, env.random());
      byte[] sealed = JournalContainer.seal(id, entries.toBytes(), sealer, env.random());
      bucket.create(id.key(), sealed);
      links.add(new Head.Link(id, sealed.length));
      entries = new ByteWriter();
    }
  }
}
