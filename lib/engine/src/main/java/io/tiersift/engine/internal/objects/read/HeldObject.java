package io.tiersift.engine.internal.objects.read;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.domain.DomainReader;
import io.tiersift.engine.internal.chunks.domain.Domains;
import io.tiersift.engine.internal.chunks.domain.Holds;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An object that no clean will take chunks from until this is closed. */
public record HeldObject(ObjectRecord object, DomainReader domain, Holds.Hold hold)
    implements AutoCloseable {

  public static HeldObject open(ObjectId id, Namespace namespace, Domains domains)
      throws IOException {
    while (true) {
      HeldObject held = ifUnchanged(namespace.get(id), namespace, domains);
      if (held != null) {
        return held;
      }
    }
  }

  /** Holds an object, or returns null if the namespace no longer has this record. */
  public static @Nullable HeldObject ifUnchanged(
      ObjectRecord object, Namespace namespace, Domains domains) throws IOException {
    DomainReader domain = domains.reader(object.tier());
    Holds.Hold hold = domain.holds().hold(List.of(object.root()));
    boolean stillNamed = false;
    try {
      // A clean that began before the hold keeps only what had a name by then.
      stillNamed = namespace.isUnchanged(object);
      return stillNamed ? new HeldObject(object, domain, hold) : null;
    } finally {
      if (!stillNamed) {
        hold.close();
      }
    }
  }

  @Override
  public void close() {
    hold.close();
  }
}
