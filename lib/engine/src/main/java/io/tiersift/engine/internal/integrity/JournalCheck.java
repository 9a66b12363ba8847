package io.tiersift.engine.internal.integrity;

import io.tiersift.engine.internal.catalog.EntryNames;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.tiering.journal.JournalChain;
import io.tiersift.engine.internal.tiering.tier.ActiveTier;
import io.tiersift.engine.internal.tiering.tier.Tier;
import io.tiersift.engine.internal.tiering.tier.UnitTier;
import io.tiersift.format.FormatException;
import io.tiersift.format.journal.Head;
import io.tiersift.format.journal.JournalEntry;
import io.tiersift.format.journal.ObjectContent;
import io.tiersift.io.disk.DiskErrors;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** Examines a tier's head and journal. */
sealed interface JournalCheck {
  static JournalCheck of(Tier tier) {
    return switch (tier) {
      case ActiveTier _ -> new NoJournal();
      case UnitTier unit -> new OfUnit(unit);
    };
  }

  /**
   * Throws if the bucket does not hold the unit, or with {@code owned} if this store may not change
   * it.
   */
  default void requireInPlace(boolean owned) throws IOException {}

  /** Replays the journal, and returns a sentence for each thing that is wrong with it. */
  default List<String> problems() throws IOException {
    return List.of();
  }

  /** Replaces the journal by a snapshot of the catalog. */
  default void publishAfresh() throws IOException {}

  /** Has the next move or clean replace the journal by a snapshot. */
  default void distrust() throws IOException {}

  /**
   * Finishes what a clean that was broken off has committed. Until then a recovery would need
   * containers that no check examines.
   */
  default void publishRemovedContainers() throws IOException {}

  /** The check of the active tier, which has no journal to examine. */
  record NoJournal() implements JournalCheck {}

  /** The check of a unit's journal. */
  record OfUnit(UnitTier unit) implements JournalCheck {
    private static final int NAMED_OBJECTS = 5;

    @Override
    public void requireInPlace(boolean owned) throws IOException {
      try {
        var _ = readHead(owned);
      } catch (FormatException e) {
        // A damaged head is one of the problems, and no reason to leave the containers out.
        if (owned || !Failures.isDamage(e)) {
          throw e;
        }
      }
    }

    @Override
    public List<String> problems() throws IOException {
      boolean isComplete = unit.domain().catalog().isComplete();
      // Only the names that differ from the catalog are kept.
      Set<String> lacking = new TreeSet<>();
      try {
        JournalChain.replay(
            readHead(isComplete && !unit.isReadOnly()),
            unit.home(),
            unit.domain().store().sealer(),
            isComplete ? _ -> {} : entry -> compare(entry, lacking));
      } catch (IOException e) {
        Failures.rethrowIfStopped(e);
        return List.of(unit.name() + ": " + DiskErrors.describe(e));
      }
      return describe(List.copyOf(lacking));
    }

    @Override
    public void publishAfresh() throws IOException {
      unit.journal().publishAfresh(unit.home());
    }

    @Override
    public void distrust() throws IOException {
      if (!unit.isReadOnly()) {
        unit.journal().distrust();
      }
    }

    @Override
    public void publishRemovedContainers() throws IOException {
      if (!unit.isReadOnly()) {
        unit.journal().publishRemovedContainers(unit.home());
      }
    }

    private Head readHead(boolean owned) throws IOException {
      return owned ? unit.journal().requireOwned(unit.home()) : unit.journal().current(unit.home());
    }

    private void compare(JournalEntry entry, Set<String> lacking) throws IOException {
      if (entry instanceof JournalEntry.ObjectRemoved(String name)) {
        lacking.remove(name);
      } else if (entry instanceof JournalEntry.ObjectPut(String name, ObjectContent content)) {
        ObjectRecord object =
            new Namespace(unit.domain().catalog(), unit.domain().env().clock()).at(name);
        if (object == null || !object.root().equals(content.root())) {
          lacking.add(name);
        } else {
          lacking.remove(name);
        }
      }
    }

    private List<String> describe(List<String> lacking) {
      return lacking.isEmpty()
          ? List.of()
          : List.of(
              "%s: its bucket has objects that the catalog lacks (%d, such as %s); recover the unit into a new store before the loss is accepted"
                  .formatted(
                      unit.name(),
                      lacking.size(),
                      String.join(
                          ", ",
                          lacking.stream()
                              .limit(NAMED_OBJECTS)
                              .map(EntryNames::objectOf)
                              .toList())));
    }
  }
}
