package io.tiersift.engine.internal.tiering.unit;

import io.tiersift.engine.internal.catalog.StagedUnit;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.tiering.journal.JournalChain;
import io.tiersift.format.journal.Head;
import io.tiersift.format.journal.JournalEntry;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Keeps a {@link StagedUnit} at the state that a unit's latest head names. */
final class JournalReplay implements Closeable {
  /** A place in the journal: the number of entries before it, and a hash of them. */
  private record Position(long entries, long hash) {
    static final Position START = new Position(0, 0);
    private static final long ODD_MULTIPLIER = 0x9E3779B97F4A7C15L;

    Position after(List<JournalEntry> next) {
      long mixed = hash;
      for (JournalEntry entry : next) {
        mixed = mixed * ODD_MULTIPLIER + entry.hashCode();
      }
      return new Position(entries + next.size(), mixed);
    }
  }

  private record Replayed(Head.Link link, Position end) {}

  private final ContainerStore store;
  private final Path directory;
  private final DiskReserve reserve;
  private final Environment env;
  private final List<Replayed> replayed = new ArrayList<>();
  // How much of the journal is staged. That is more than the replayed links hold after a merge has
  // replaced some, until their entries have been met again.
  private Position stagedUpTo = Position.START;
  private StagedUnit staged;

  JournalReplay(ContainerStore store, Path directory, DiskReserve reserve, Environment env)
      throws IOException {
    this.store = store;
    this.directory = directory;
    this.reserve = reserve;
    this.env = env;
    staged = new StagedUnit(env.maps(), directory);
  }

  StagedUnit staged() {
    return staged;
  }

  /**
   * Replays what a head has added to the journal, or all of it if it begins with another snapshot.
   * Returns the new entries, if they lead on from the last call and are few enough to keep in
   * memory.
   */
  Optional<List<JournalEntry>> follow(Head head, Phases phases) throws IOException {
    rewindTo(head.chain());
    boolean keepsEntries = !replayed.isEmpty();
    List<JournalEntry> added = new ArrayList<>();
    Position at = replayed.isEmpty() ? Position.START : replayed.getLast().end();
    phases.begin("journal", head.chain().size() - replayed.size());
    for (Head.Link link : head.chain().subList(replayed.size(), head.chain().size())) {
      reserve.admitData(link.sizeBytes());
      List<JournalEntry> all = JournalChain.read(link, store.home(), store.sealer());
      int known = (int) Math.min(stagedUpTo.entries() - at.entries(), all.size());
      at = at.after(all.subList(0, known));
      List<JournalEntry> entries = all.subList(known, all.size());
      if (!entries.isEmpty()) {
        if (!at.equals(stagedUpTo)) {
          break;
        }
        staged.apply(entries);
        at = at.after(entries);
        stagedUpTo = at;
      }
      replayed.add(new Replayed(link, at));
      keepsEntries &= added.size() + entries.size() <= env.settings().objectsPerMove();
      added.addAll(keepsEntries ? entries : List.of());
      phases.advance(1);
    }
    if (!at.equals(stagedUpTo)) {
      // The journal no longer has what is staged: an older head was put back.
      startOver();
      return follow(head, phases);
    }
    return keepsEntries ? Optional.of(added) : Optional.empty();
  }

  /**
   * Forgets the links that a chain no longer has. A snapshot replaces all links. If some are left,
   * the others were merged, and their entries come again in the same order.
   */
  private void rewindTo(List<Head.Link> chain) throws IOException {
    boolean hasBegun = !replayed.isEmpty();
    while (!replayed.isEmpty()
        && (replayed.size() > chain.size()
            || !replayed.getLast().link().equals(chain.get(replayed.size() - 1)))) {
      replayed.removeLast();
    }
    if (hasBegun && replayed.isEmpty()) {
      startOver();
    }
  }

  private void startOver() throws IOException {
    staged.close();
    replayed.clear();
    stagedUpTo = Position.START;
    staged = new StagedUnit(env.maps(), directory);
  }

  @Override
  public void close() throws IOException {
    staged.close();
  }
}
