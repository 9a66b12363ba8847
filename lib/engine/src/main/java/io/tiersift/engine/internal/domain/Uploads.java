package io.tiersift.engine.internal.domain;

import io.tiersift.engine.internal.catalog.UploadList;
import io.tiersift.engine.internal.container.Confirmation;
import io.tiersift.engine.internal.container.ContainerStore;
import io.tiersift.engine.internal.container.NewContainers;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.OrderedTasks;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Lets a move that was stopped or killed keep the containers that had arrived. Each is noted before
 * it is sent. While its note stands nothing deletes it, and once that is gone nothing lists it.
 */
public final class Uploads {
  private static final int REQUESTS_IN_FLIGHT = 16;

  private final Domain domain;
  private final UploadList notes;
  private final Set<ContainerId> inFlight;

  Uploads(Domain domain, UploadList notes, Set<ContainerId> inFlight) {
    this.domain = domain;
    this.notes = notes;
    this.inFlight = inFlight;
  }

  void note(ContainerTable table) throws IOException {
    domain.reserve().admit(0);
    notes.add(table.id(), domain.store().sealTable(table, domain.env().random()));
  }

  public List<ContainerId> noted() throws IOException {
    return notes.ids();
  }

  /** Lists the containers of earlier moves that the bucket has whole, and forgets the others. */
  public void resume(ContainerStore via) throws IOException {
    List<ContainerId> claimed = claimAbandoned();
    try (NewContainers arrived = domain.newContainers(via);
        OrderedTasks asking = domain.env().ioStage(REQUESTS_IN_FLIGHT)) {
      for (ContainerId id : claimed) {
        asking.submit(() -> tableIfArrived(id, via), table -> table.ifPresent(arrived::addTable));
      }
      asking.drain();
      domain.containers().commit(arrived, List.of());
      notes.drop(claimed);
    } finally {
      claimed.forEach(inFlight::remove);
    }
  }

  /** Makes orphans of the containers that no move is working on. */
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
      // Whoever had one a moment ago may have listed or forgotten it since.
      lapsed.removeAll(notes.ids());
      claimed.removeAll(lapsed);
      return claimed;
    } finally {
      lapsed.forEach(inFlight::remove);
    }
  }

  private Optional<ContainerTable> tableIfArrived(ContainerId id, ContainerStore via)
      throws IOException {
    try {
      ContainerTable table = via.openTable(notes.sealedTable(id), "the note of container " + id);
      var _ = new Confirmation(via).ofContainer(table);
      return Optional.of(table);
    } catch (IOException e) {
      Failures.requireDamage(e);
      return Optional.empty();
    }
  }
}
