package io.tiersift.engine.internal.journal;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.engine.internal.catalog.JournalEntry;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.task.IoConsumer;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.RegionSealer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Writes entries into new journal containers, and replays them. Each container is one region. */
public final class JournalChain {
  private final ObjectStore bucket;
  private final RegionSealer sealer;
  private final Environment env;
  private final List<Head.Link> links = new ArrayList<>();
  private ByteWriter entries = new ByteWriter();

  JournalChain(ObjectStore bucket, RegionSealer sealer, Environment env) {
    this.bucket = bucket;
    this.sealer = sealer;
    this.env = env;
  }

  /** Visits every entry that a head stands for, oldest first. */
  public static void replay(
      Head head, ObjectStore bucket, RegionSealer sealer, IoConsumer<JournalEntry> visitor)
      throws IOException {
    for (Head.Link link : head.chain()) {
      String subject = "container " + link.id();
      byte[] sealed = bucket.read(link.id().key(), 0, link.sizeBytes());
      ByteReader in =
          new ByteReader(sealer.open(RegionSealer.Purpose.JOURNAL, sealed, subject), subject);
      if (!ContainerId.read(in).equals(link.id())) {
        throw in.corrupt("it holds the entries of another container");
      }
      ByteReader entries = new ByteReader(in.bytes(), subject);
      while (entries.hasMore()) {
        visitor.accept(JournalEntry.read(entries));
      }
    }
  }

  void add(JournalEntry entry) throws IOException {
    if (entry.write(entries).size() >= env.settings().containerBytes()) {
      upload();
    }
  }

  /** Returns the new containers, which are durable. */
  List<Head.Link> finish() throws IOException {
    if (entries.size() > 0) {
      upload();
    }
    return links;
  }

  private void upload() throws IOException {
    ContainerId id = ContainerId.random(ContainerKind.JOURNAL, env.random());
    ByteWriter plain = new ByteWriter();
    id.write(plain);
    plain.bytes(entries.toBytes());
    byte[] sealed = sealer.seal(RegionSealer.Purpose.JOURNAL, plain.toBytes(), env.random());
    bucket.create(id.key(), sealed);
    links.add(new Head.Link(id, sealed.length));
    entries = new ByteWriter();
  }
}
