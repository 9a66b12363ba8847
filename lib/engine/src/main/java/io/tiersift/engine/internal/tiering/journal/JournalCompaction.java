package io.tiersift.engine.internal.tiering.journal;

import io.tiersift.format.journal.Head;
import java.util.List;

/**
 * Decides when a journal is rewritten, in whole or at its end. Together the two rules keep the
 * chain short, at a cost for each change that does not grow with the unit.
 */
final class JournalCompaction {
  // Bounds the size of the head, and the requests of a recovery.
  private static final int MAX_CHANGE_LINKS = 1000;
  // A link costs a request, so it weighs this much however little it holds.
  private static final int LEAST_LINK_WEIGHT_BYTES = 4 << 10;
  private static final int LEAST_SNAPSHOT_WEIGHT_BYTES = 256 << 10;
  private static final int LEAST_LINKS_PER_MERGE = 4;

  private JournalCompaction() {}

  /** Whether a snapshot would cost no more than the changes since the last one did. */
  static boolean isSnapshotDue(Head head) {
    long snapshot = weightOf(head.chain().subList(0, head.snapshotLinks()));
    long changes = weightOf(head.chain().subList(head.snapshotLinks(), head.chain().size()));
    return head.changeLinks() >= MAX_CHANGE_LINKS
        || changes >= Math.max(snapshot, LEAST_SNAPSHOT_WEIGHT_BYTES);
  }

  /**
   * Returns how many links at the start of the chain stay as they are. The rest are to be merged,
   * and hold at most {@code maxBytes}. A link merges only with others of about its weight or more,
   * so an entry is rewritten only a few times.
   */
  static int linksToKeep(Head head, int maxBytes) {
    List<Head.Link> chain = head.chain();
    int kept = chain.size();
    long mergedBytes = 0;
    for (int from = kept - 1; from >= head.snapshotLinks(); from--) {
      int size = chain.get(from).sizeBytes();
      // A link is compared with the newest one, or with all those chosen for the merge so far.
      long scale = weightOf(bytesOf(chain.subList(Math.min(kept, chain.size() - 1), chain.size())));
      mergedBytes += size;
      if (size > 2 * scale || mergedBytes > maxBytes) {
        break;
      }
      if (kept - from >= LEAST_LINKS_PER_MERGE) {
        kept = from;
      }
    }
    return kept;
  }

  private static long bytesOf(List<Head.Link> links) {
    return links.stream().mapToLong(Head.Link::sizeBytes).sum();
  }

  private static long weightOf(List<Head.Link> links) {
    return links.stream().mapToLong(link -> weightOf(link.sizeBytes())).sum();
  }

  private static long weightOf(long bytes) {
    return Math.max(bytes, LEAST_LINK_WEIGHT_BYTES);
  }
}
