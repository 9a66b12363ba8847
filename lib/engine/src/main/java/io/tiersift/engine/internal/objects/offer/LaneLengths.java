package io.tiersift.engine.internal.objects.offer;

import io.tiersift.engine.StoreException;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import java.util.List;

/** The bytes that each lane has had since the last section ended. */
record LaneLengths(long headerBytes, long dataBytes) {
  static final LaneLengths NONE = new LaneLengths(0, 0);

  /**
   * Returns the lengths after some more entries. Throws unless each section's runs use up its lanes
   * exactly.
   */
  LaneLengths after(List<BatchEntry> items) throws StoreException {
    long headers = headerBytes;
    long data = dataBytes;
    for (BatchEntry item : items) {
      switch (item) {
        case BatchEntry.Offered(Lane lane, Reference chunk) -> {
          require(chunk.length() > 0, "a chunk is empty");
          headers += lane == Lane.HEADERS ? chunk.length() : 0;
          data += lane == Lane.DATA ? chunk.length() : 0;
        }
        case BatchEntry.SectionEnd(List<TreeNode.Run> runs) -> {
          for (TreeNode.Run run : runs) {
            headers -= run.headerBytes();
            data -= run.dataBytes();
            require(headers >= 0 && data >= 0, "a section's runs are longer than its lanes");
          }
          require(headers == 0 && data == 0, "a section's runs are shorter than its lanes");
        }
      }
    }
    return new LaneLengths(headers, data);
  }

  private static void require(boolean holds, String otherwise) throws StoreException {
    if (!holds) {
      throw OfferRefusal.because(otherwise);
    }
  }
}
