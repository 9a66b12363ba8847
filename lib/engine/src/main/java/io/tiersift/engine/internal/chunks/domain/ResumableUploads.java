package io.tiersift.engine.internal.chunks.domain;

import io.tiersift.engine.internal.catalog.UploadNoteTable;
import io.tiersift.engine.internal.chunks.container.ChecksumProbe;
import io.tiersift.engine.internal.chunks.container.ContainerStore;
import io.tiersift.engine.internal.chunks.container.NewContainers;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerTable;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Lets a move that was stopped or killed keep the containers that it had uploaded. Each is noted in
 * the catalog before it is sent. No sweep deletes a container that has a note, and one whose note
 * was dropped is never listed.
 */
public final class ResumableUploads {
  private static final int REQUESTS_IN_FLIGHT = 16;

  private final DomainWriter writer;
  private final UploadNoteTable notes;
  private final Set<ContainerId> inFlight;

  ResumableUploads(DomainWriter writer, UploadNoteTable notes, Set<ContainerId> inFlight) {
    this.writer = writer;
    this.notes = notes;
    this.inFlight = inFlight;
  }

  void note(ContainerTable table) throws IOException {
    writer.reserve().admitData(0);
    notes.add(table.id(), writer.reader().store().sealTable(table, writer.reader().env().random()));
  }

  public List<ContainerId> noted() throws IOException {
    return notes.ids();
  }

  /** Lists the containers of earlier moves that the bucket has whole, and forgets the others. */
  public void resume(ContainerStore storeView) throws IOException {
    List<ContainerId> claimed = claimAbandoned();
    try (NewContainers arrived = writer.newContainers(storeView);
        OrderedTasks asking = writer.reader().env().ioStage(REQUESTS_IN_FLIGHT)) {
      for (ContainerId id : claimed) {
        asking.submit(
            () -> tableIfArrived(id, storeView), table -> table.ifPresent(arrived::addTable));
      }
      asking.drain();
      writer.commit(arrived, List.of());
      notes.drop(claimed);
    } finally {
      claimed.forEach(inFlight::remove);
    }
  }

  /** Drops the notes of the containers that no move is working on, which makes them orphans. */
  public void forgetAbandoned() throws IOException {
    List<ContainerId> claimed = claimAbandoned();
    try {
      notes.drop(claimed);
    } finally {
      claimed.forEach(inFlight::remove);
    }
  }

  private List<ContainerId> claimAbandoned() throws IOException {
    List<ContainerId> claimed = new ArrayList<>(notes.ids());
    claimed.removeIf(id -> !inFlight.add(id));
    List<ContainerId> lapsed = new ArrayList<>(claimed);
    try {
      // The writer that had one in flight a moment ago may have listed it or dropped its note
      // since.
      lapsed.removeAll(notes.ids());
      claimed.removeAll(lapsed);
      return claimed;
    } finally {
      lapsed.forEach(inFlight::remove);
    }
  }

  private Optional<ContainerTable> tableIfArrived(ContainerId id, ContainerStore storeView)
      throws IOException {
    try {
      ContainerTable table =
          storeView.openTable(notes.sealedTable(id), "the note of container " + id);
      var _ = new ChecksumProbe(storeView).confirmContainer(table);
      return Optional.of(table);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return Optional.empty();
    }
  }
}
