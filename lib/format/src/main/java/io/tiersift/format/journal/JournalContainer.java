package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.ContainerId;
import io.tiersift.format.FormatException;
import io.tiersift.format.RegionSealer;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * The format of a journal container: one sealed region with the container's own id, and then
 * entries.
 */
public final class JournalContainer {
  private JournalContainer() {}

  /** Seals entries that were written one after another. */
  public static byte[] seal(
      ContainerId id, byte[] entries, RegionSealer sealer, RandomGenerator random) {
    ByteWriter plain = new ByteWriter();
    id.write(plain);
    return sealer.seal(RegionSealer.Purpose.JOURNAL, plain.bytes(entries).toBytes(), random);
  }

  /** Returns a container's entries, oldest first. */
  public static List<JournalEntry> open(ContainerId id, byte[] sealed, RegionSealer sealer)
      throws FormatException {
    String subject = "container " + id;
    ByteReader in =
        new ByteReader(sealer.open(RegionSealer.Purpose.JOURNAL, sealed, subject), subject);
    if (!ContainerId.read(in).equals(id)) {
      throw in.corrupt("it holds the entries of another container");
    }
    List<JournalEntry> entries = new ArrayList<>();
    for (ByteReader rest = new ByteReader(in.bytes(), subject); rest.hasMore(); ) {
      entries.add(JournalEntry.read(rest));
    }
    return entries;
  }
}
