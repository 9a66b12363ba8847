package io.tiersift.engine.internal.objects.offer;

import io.tiersift.engine.internal.objects.write.ObjectTree;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.FormatException;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import java.util.ArrayList;
import java.util.List;

/** One entry of a batch that a client offers: a chunk, or the end of a section. */
sealed interface BatchEntry {
  int MAX_ITEMS = 1 << 13;
  int MAX_RUNS = 1 << 15;
  int SECTION_END = 2;

  /** The next chunk of a lane. */
  record Offered(Lane lane, Reference chunk) implements BatchEntry {}

  /** The end of a section, with its splice list. */
  record SectionEnd(List<TreeNode.Run> runs) implements BatchEntry {}

  default int runCount() {
    return this instanceof SectionEnd(List<TreeNode.Run> runs) ? runs.size() : 0;
  }

  default void write(ByteWriter out) {
    switch (this) {
      case Offered(Lane lane, Reference chunk) -> {
        chunk.fingerprint().write(out.number(lane == Lane.DATA ? 0 : 1));
        out.number(chunk.length());
      }
      case SectionEnd(List<TreeNode.Run> runs) -> {
        out.number(SECTION_END).number(runs.size());
        runs.forEach(run -> out.number(run.headerBytes()).number(run.dataBytes()));
      }
    }
  }

  static List<BatchEntry> readAll(byte[] batch, int maxChunkBytes) throws FormatException {
    ByteReader in = new ByteReader(batch, "the batch");
    List<BatchEntry> items = new ArrayList<>();
    int runsLeft = MAX_RUNS;
    while (in.hasMore()) {
      if (items.size() == MAX_ITEMS) {
        throw in.corrupt("it has more than " + MAX_ITEMS + " entries");
      }
      int kind = in.numberUpTo(SECTION_END);
      items.add(
          kind == SECTION_END
              ? readSectionEnd(in, runsLeft)
              : new Offered(
                  kind == 0 ? Lane.DATA : Lane.HEADERS,
                  new Reference(0, Fingerprint.read(in), in.numberUpTo(maxChunkBytes))));
      runsLeft -= items.getLast().runCount();
    }
    return items;
  }

  private static SectionEnd readSectionEnd(ByteReader in, int mostRuns) throws FormatException {
    List<TreeNode.Run> runs = new ArrayList<>();
    for (int i = in.numberUpTo(Math.min(mostRuns, ObjectTree.MAX_SECTION_RUNS)); i > 0; i--) {
      runs.add(new TreeNode.Run(in.number(), in.number()));
    }
    return new SectionEnd(runs);
  }
}
