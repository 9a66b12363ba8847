package io.tiersift.engine.simulation;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.format.version.DefaultRetention;
import io.tiersift.format.version.Retention;
import io.tiersift.format.version.Versioning;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * S3's rules for the versions of one bucket, and the rules of protection, written as plainly as can
 * be and with none of the engine's code. A change that they forbid throws {@link Refused}.
 */
final class VersionModel {
  /** The id of a version that the engine has yet to name. */
  static final String NEW = "new";

  static final class Refused extends Exception {}

  /** A version, or without content a delete marker. */
  @SuppressWarnings("ArrayRecordComponent") // Compared by identity, as is meant.
  record Entry(
      String id,
      byte[] content,
      Instant written,
      Instant replaced,
      Retention retention,
      boolean held) {
    Entry replacedAt(Instant time) {
      return new Entry(id, content, written, time, retention, held);
    }
  }

  /** The entries of each name, the newest first. */
  final Map<String, List<Entry>> stacks = new TreeMap<>();

  Versioning versioning = Versioning.OFF;
  boolean hasObjectLock;
  DefaultRetention defaultRetention;
  Duration protection = Duration.ZERO;
  Instant protectedSince;
  Instant now = Instant.EPOCH;

  VersionModel copy() {
    VersionModel copy = new VersionModel();
    stacks.forEach((name, stack) -> copy.stacks.put(name, new ArrayList<>(stack)));
    copy.versioning = versioning;
    copy.hasObjectLock = hasObjectLock;
    copy.defaultRetention = defaultRetention;
    copy.protection = protection;
    copy.protectedSince = protectedSince;
    copy.now = now;
    return copy;
  }

  List<Entry> stack(String name) {
    return stacks.computeIfAbsent(name, _ -> new ArrayList<>());
  }

  Map<String, byte[]> visible() {
    Map<String, byte[]> objects = new TreeMap<>();
    stacks.forEach(
        (name, stack) -> {
          if (!stack.isEmpty() && stack.getFirst().content() != null) {
            objects.put(name, stack.getFirst().content());
          }
        });
    return objects;
  }

  /** Writes a name, or without content deletes it. */
  void write(String name, byte[] content, Retention asked) throws Refused {
    require(asked == null || hasObjectLock);
    List<Entry> stack = stack(name);
    if (versioning != Versioning.ENABLED) {
      stack.removeIf(entry -> entry.id().equals("null"));
    }
    if (versioning == Versioning.OFF && content == null) {
      return;
    }
    if (!stack.isEmpty() && stack.getFirst().replaced() == null) {
      stack.set(0, stack.getFirst().replacedAt(now));
    }
    Retention retention =
        asked != null || defaultRetention == null ? asked : defaultRetention.from(now);
    String id = versioning == Versioning.ENABLED ? NEW : "null";
    stack.addFirst(new Entry(id, content, now, null, content == null ? null : retention, false));
  }

  void remove(ObjectId version, boolean bypass) throws Refused {
    List<Entry> stack = stack(version.name());
    int at = indexOf(version);
    require(mayRemove(stack, at, bypass));
    stack.remove(at);
    if (at == 0 && !stack.isEmpty()) {
      stack.set(0, stack.getFirst().replacedAt(null));
    }
  }

  boolean mayRemove(List<Entry> stack, int at, boolean bypass) {
    Entry entry = stack.get(at);
    if (entry.content() == null) {
      return protection.isZero() || at == stack.size() - 1;
    }
    return !entry.held()
        && !binds(entry.retention(), bypass)
        && (protection.isZero() || hasOutlivedProtection(entry));
  }

  boolean hasOutlivedProtection(Entry entry) {
    return !protection.isZero()
        && entry.replaced() != null
        && !now.isBefore(entry.replaced().plus(protection))
        && !now.isBefore(protectedSince.plus(protection));
  }

  private boolean binds(Retention retention, boolean bypass) {
    return retention != null
        && retention.until().isAfter(now)
        && (retention.mode() == Retention.Mode.COMPLIANCE || !bypass);
  }

  void setRetention(ObjectId version, Retention wanted, boolean bypass) throws Refused {
    Entry entry = get(version);
    Retention old = entry.retention();
    require(hasObjectLock);
    require(
        !binds(old, bypass)
            || (wanted != null
                && wanted.mode() == old.mode()
                && !wanted.until().isBefore(old.until())));
    replace(
        version,
        new Entry(
            entry.id(), entry.content(), entry.written(), entry.replaced(), wanted, entry.held()));
  }

  void setLegalHold(ObjectId version, boolean isOn) throws Refused {
    Entry entry = get(version);
    require(hasObjectLock);
    replace(
        version,
        new Entry(
            entry.id(),
            entry.content(),
            entry.written(),
            entry.replaced(),
            entry.retention(),
            isOn));
  }

  void undelete(String name) throws Refused {
    require(!visible().containsKey(name));
    Entry last =
        stack(name).stream()
            .filter(entry -> entry.content() != null)
            .findFirst()
            .orElseThrow(Refused::new);
    write(name, last.content(), null);
  }

  void setVersioning(Versioning wanted) throws Refused {
    require(wanted == Versioning.ENABLED || (!hasObjectLock && protection.isZero()));
    versioning = wanted;
  }

  void setObjectLock(DefaultRetention rule) throws Refused {
    require(versioning == Versioning.ENABLED);
    hasObjectLock = true;
    defaultRetention = rule;
  }

  void protect(Duration period) throws Refused {
    require(period.compareTo(protection) >= 0);
    protectedSince = protection.isZero() ? now : protectedSince;
    protection = period;
    versioning = Versioning.ENABLED;
  }

  /** Returns a version that can be read. */
  Entry get(ObjectId version) throws Refused {
    Entry entry = stack(version.name()).get(indexOf(version));
    require(entry.content() != null);
    return entry;
  }

  private void replace(ObjectId version, Entry entry) throws Refused {
    stack(version.name()).set(indexOf(version), entry);
  }

  private int indexOf(ObjectId version) throws Refused {
    int at = stack(version.name()).stream().map(Entry::id).toList().indexOf(version.version());
    require(at >= 0);
    return at;
  }

  List<ObjectId> ids() {
    List<ObjectId> ids = new ArrayList<>();
    stacks.forEach(
        (name, stack) ->
            stack.forEach(entry -> ids.add(ObjectId.ofValidName(name).withVersion(entry.id()))));
    return ids;
  }

  private static void require(boolean isAllowed) throws Refused {
    if (!isAllowed) {
      throw new Refused();
    }
  }
}
