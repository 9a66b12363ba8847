package io.tiersift.api.engine;

import io.tiersift.engine.ObjectInfo;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A condition that the object which currently has a name must meet for a write or a removal to go
 * ahead. The engine tests it atomically with the change.
 */
public sealed interface Precondition {
  /** Returns the precondition that always holds. */
  static Precondition none() {
    return new AllOf(List.of());
  }

  /** Tests the object that currently has the name, which is null if there is none. */
  boolean holdsFor(@Nullable ObjectInfo current);

  default Precondition and(Precondition other) {
    return new AllOf(List.of(this, other));
  }

  /** Requires that no object has the name. */
  record Absent() implements Precondition {
    @Override
    public boolean holdsFor(@Nullable ObjectInfo current) {
      return current == null;
    }
  }

  /** Requires that some object has the name. */
  record Present() implements Precondition {
    @Override
    public boolean holdsFor(@Nullable ObjectInfo current) {
      return current != null;
    }
  }

  /** Requires that the object has one of these ETags. */
  record EtagIn(Set<String> etags) implements Precondition {
    @Override
    public boolean holdsFor(@Nullable ObjectInfo current) {
      return current != null && etags.contains(current.etag());
    }
  }

  /** Requires that the object has not been written again since it was listed. It may have moved. */
  record NotRewritten(String etag, Instant modified) implements Precondition {
    public static NotRewritten since(ObjectInfo listed) {
      return new NotRewritten(listed.etag(), listed.modified());
    }

    @Override
    public boolean holdsFor(@Nullable ObjectInfo current) {
      return current != null && current.etag().equals(etag) && current.modified().equals(modified);
    }
  }

  /** Requires that the object is in this tier. */
  record InTier(String tier) implements Precondition {
    @Override
    public boolean holdsFor(@Nullable ObjectInfo current) {
      return current != null && current.tier().equals(tier);
    }
  }

  /** Requires that each of these preconditions holds. */
  record AllOf(List<Precondition> each) implements Precondition {
    @Override
    public boolean holdsFor(@Nullable ObjectInfo current) {
      return each.stream().allMatch(precondition -> precondition.holdsFor(current));
    }
  }
}
