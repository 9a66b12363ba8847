package io.tiersift.engine.internal.tiering.replica;

import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The objects of a replica's log and snapshots, as one listing has found them. */
final class LogListing {
  private static final Pattern ENTRY = Pattern.compile("log/([0-9]{18})");
  private static final Pattern PART = Pattern.compile("snapshot/([0-9a-f]{16})/[0-9]{1,10}");

  private final NavigableMap<Long, Long> entryBytes = new TreeMap<>();
  private final Map<Long, List<String>> partsBySnapshot = new TreeMap<>();
  private final List<String> leftovers = new ArrayList<>();

  static String keyOfEntry(long number) {
    String digits = Long.toString(number);
    return "log/" + "0".repeat(18 - digits.length()) + digits;
  }

  static String keyOfPart(long snapshot, int part) {
    return "snapshot/" + HexFormat.of().toHexDigits(snapshot) + "/" + part;
  }

  static LogListing of(ObjectStore bucket) throws IOException {
    LogListing listing = new LogListing();
    bucket.list("log/", listing::add);
    bucket.list("snapshot/", listing::add);
    return listing;
  }

  private void add(ObjectStore.Entry object) {
    Matcher entry = ENTRY.matcher(object.intendedKey());
    Matcher part = PART.matcher(object.intendedKey());
    boolean isEntry = entry.matches();
    if (!isEntry && !part.matches()) {
      return;
    }
    if (!object.intendedKey().equals(object.key())) {
      leftovers.add(object.key());
    } else if (isEntry) {
      entryBytes.put(Long.parseLong(entry.group(1)), object.sizeBytes());
    } else {
      partsBySnapshot
          .computeIfAbsent(HexFormat.fromHexDigitsToLong(part.group(1)), _ -> new ArrayList<>())
          .add(object.key());
    }
  }

  /** Returns the number after the last entry that is listed, or that a head knows of. */
  long endOf(ReplicaHead.Log log) {
    return Math.max(log.endEntry(), entryBytes.isEmpty() ? 0 : entryBytes.lastKey() + 1);
  }

  /** Returns the sizes of the entries that a replay reads. */
  Collection<Long> entrySizesOf(ReplicaHead.Log log) {
    return entryBytes.tailMap(log.firstEntry()).values();
  }

  /** Whether no part and no entry that a replay reads is missing. */
  boolean hasAllOf(ReplicaHead.Log log) {
    return entrySizesOf(log).size() == endOf(log) - log.firstEntry()
        && partsBySnapshot.getOrDefault(log.snapshot().id(), List.of()).size()
            == log.snapshot().parts();
  }

  /** Returns the keys of the parts of all snapshots but that of a head's log. */
  List<String> partsOutside(ReplicaHead.@Nullable Log log) {
    return partsBySnapshot.entrySet().stream()
        .filter(parts -> log == null || parts.getKey() != log.snapshot().id())
        .flatMap(parts -> parts.getValue().stream())
        .toList();
  }

  /** Returns the keys of all that a head's log has no use for. No fence is among them. */
  List<String> needlessFor(ReplicaHead.Log log) {
    List<String> keys = new ArrayList<>(leftovers);
    keys.addAll(partsOutside(log));
    entryBytes
        .headMap(log.firstEntry())
        .forEach(
            (number, bytes) -> {
              if (bytes != LogEntry.Fence.BYTES) {
                keys.add(keyOfEntry(number));
              }
            });
    return keys;
  }
}
