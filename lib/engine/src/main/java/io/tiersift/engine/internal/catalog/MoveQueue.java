package io.tiersift.engine.internal.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.format.ByteWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Lists the objects that have a {@link ObjectRecord#wantedTier}, by that tier and their age. An
 * entry changes in the same transaction as its object's record.
 */
public record MoveQueue(Catalog catalog) {
  /**
   * Returns the next objects that wait for a tier, the oldest first.
   *
   * @param after the last of the page before, or null for the first page
   */
  public List<ObjectRecord> page(String tier, @Nullable ObjectRecord after, int limit)
      throws IOException {
    byte[] prefix = CatalogKeys.moveQueue(tier);
    byte[] from =
        after == null
            ? prefix
            : CatalogKeys.after(keyOf(tier, after.content().modifiedMillis(), after.entry()));
    int nameAt = prefix.length + Long.BYTES;
    List<ObjectRecord> page = new ArrayList<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      while (page.size() < limit) {
        List<byte[]> keys = now.keys(prefix, from, limit - page.size());
        if (keys.isEmpty()) {
          break;
        }
        for (byte[] key : keys) {
          ObjectRecord object = now.at(new String(key, nameAt, key.length - nameAt, UTF_8));
          // Only a catalog that has lost transactions can have an entry that its object disowns.
          if (object != null && Arrays.equals(key, keyOf(object))) {
            page.add(object);
          }
        }
        from = CatalogKeys.after(keys.getLast());
      }
    }
    return page;
  }

  /** Ends the wait of the next objects that wait for a tier, and returns how many those were. */
  int dropPage(Catalog.Transaction transaction, String tier, int limit) throws IOException {
    List<ObjectRecord> page = page(tier, null, limit);
    page.forEach(object -> transaction.objects().put(object.wanting(null)));
    return page.size();
  }

  /** Keeps the queue in step with a change of one object's record. */
  static void follow(
      Catalog.Transaction transaction,
      @Nullable ObjectRecord before,
      @Nullable ObjectRecord after) {
    byte[] old = keyOf(before);
    byte[] now = keyOf(after);
    if (Arrays.equals(old, now)) {
      return;
    }
    if (old != null) {
      transaction.delete(old);
    }
    if (now != null) {
      transaction.put(now, new ByteWriter());
    }
  }

  private static byte @Nullable [] keyOf(@Nullable ObjectRecord object) {
    return object == null || object.wantedTier() == null
        ? null
        : keyOf(object.wantedTier(), object.content().modifiedMillis(), object.entry());
  }

  private static byte[] keyOf(String tier, long modifiedMillis, String entry) {
    byte[] start = CatalogKeys.numbered(CatalogKeys.moveQueue(tier), modifiedMillis);
    byte[] rest = entry.getBytes(UTF_8);
    return ByteBuffer.allocate(start.length + rest.length).put(start).put(rest).array();
  }
}
