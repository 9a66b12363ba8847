package io.tiersift.engine.internal.check;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.directory.DiskErrors;
import io.tiersift.engine.internal.catalog.Content;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.UnitContents;
import io.tiersift.engine.internal.journal.JournalChain;
import io.tiersift.engine.internal.journal.UnitJournal;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.tier.Tier;
import io.tiersift.format.FormatException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Examines a unit's head and journal. For the active tier, which has neither, it does nothing. */
record JournalCheck(Tier tier) {
  private static final int NAMED_OBJECTS = 5;

  /**
   * Throws if the bucket does not hold the unit, or with {@code owned} if this store may not change
   * it.
   */
  void requireInPlace(boolean owned) throws IOException {
    UnitJournal journal = tier.journal();
    try {
      if (journal != null) {
        var _ = owned ? journal.requireOwned(bucket()) : journal.current(bucket());
      }
    } catch (FormatException e) {
      // A damaged head is one of the problems, and no reason to leave the containers out.
      if (owned || !Failures.isDamage(e)) {
        throw e;
      }
    }
  }

  List<String> problems() throws IOException {
    UnitJournal journal = tier.journal();
    if (journal == null) {
      return List.of();
    }
    boolean isComplete = tier.domain().catalog().isComplete();
    UnitContents contents = new UnitContents();
    try {
      JournalChain.replay(
          journal.isReadOnly() || !isComplete
              ? journal.current(bucket())
              : journal.requireOwned(bucket()),
          bucket(),
          tier.domain().store().sealer(),
          isComplete ? _ -> {} : contents::apply);
    } catch (IOException e) {
      Failures.rethrowIfStopped(e);
      return List.of(tier.name() + ": " + DiskErrors.describe(e));
    }
    return namesThatTheCatalogLacks(contents);
  }

  private List<String> namesThatTheCatalogLacks(UnitContents contents) throws IOException {
    Namespace namespace = new Namespace(tier.domain().catalog(), tier.domain().env().clock());
    List<String> lacking = new ArrayList<>();
    for (Map.Entry<String, Content> named : contents.objects().entrySet()) {
      ObjectRecord object = namespace.find(named.getKey());
      if (object == null || !object.root().equals(named.getValue().root())) {
        lacking.add(named.getKey());
      }
    }
    return lacking.isEmpty()
        ? List.of()
        : List.of(
            "%s: its bucket has objects that the catalog lacks (%d, such as %s); recover the unit into a new store before the loss is accepted"
                .formatted(
                    tier.name(),
                    lacking.size(),
                    String.join(
                        ", ", lacking.subList(0, Math.min(NAMED_OBJECTS, lacking.size())))));
  }

  void publishAfresh() throws IOException {
    if (tier.journal() != null) {
      tier.journal().publishAfresh(bucket());
    }
  }

  private ObjectStore bucket() {
    return tier.domain().store().home();
  }
}
