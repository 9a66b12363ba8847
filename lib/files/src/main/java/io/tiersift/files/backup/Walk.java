package io.tiersift.files.backup;

import io.tiersift.cloud.task.Futures;
import io.tiersift.files.posix.FileError;
import io.tiersift.files.posix.Handle;
import io.tiersift.files.posix.Kind;
import io.tiersift.files.posix.Name;
import io.tiersift.files.posix.Status;
import io.tiersift.files.work.Crew;
import io.tiersift.files.work.Warnings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Visits a tree in the order of {@link Name}, while a crew lists and examines what comes next. */
final class Walk implements AutoCloseable {
  static final int MAX_DEPTH = 1000;
  private static final int SLICE_ENTRIES = 512;
  private static final int AHEAD = 4;
  // Each folder that is listed ahead holds a descriptor.
  private static final int MAX_DEPTH_AHEAD = 24;

  interface Visitor {
    void visit(Found found) throws IOException;

    /**
     * Follows a folder's last entry. The action must be run once their places are no longer used.
     */
    void left(Runnable closeFolder) throws IOException;
  }

  private record Listing(Name name, Handle handle, List<Name> names, List<Found> firstSlice) {}

  private final BackupOptions options;
  private final Crew crew;
  private final Warnings warnings;
  private final Found root;
  private final Status.@Nullable Id store;
  private final Set<Handle> open = ConcurrentHashMap.newKeySet();

  Walk(Handle root, BackupOptions options, Crew crew, Warnings warnings) throws IOException {
    this.options = options;
    this.crew = crew;
    this.warnings = warnings;
    this.root = new Found(Name.ROOT, root.self(), root.self().status());
    store = idOf(options.store());
    if (this.root.status().id().equals(store)) {
      throw new IOException("a store cannot hold a backup of itself");
    }
  }

  private static Status.@Nullable Id idOf(@Nullable Path folder) throws IOException {
    if (folder == null || !Files.isDirectory(folder)) {
      return null;
    }
    try (Handle handle = Handle.ofFolder(folder)) {
      return handle.self().status().id();
    }
  }

  void run(Visitor visitor) throws IOException {
    Listing listing = list(Name.ROOT, root.place().handle());
    visitor.visit(root);
    visitAll(listing, 1, visitor);
  }

  private void visitAll(Listing folder, int depth, Visitor visitor) throws IOException {
    Queue<Future<List<Found>>> slices =
        new ArrayDeque<>(List.of(CompletableFuture.completedFuture(folder.firstSlice())));
    for (int started = SLICE_ENTRIES; !slices.isEmpty(); ) {
      for (; slices.size() <= AHEAD && started < folder.names().size(); started += SLICE_ENTRIES) {
        int from = started;
        slices.add(crew.start(() -> examine(folder.name(), folder.handle(), folder.names(), from)));
      }
      visitSlice(Futures.await(slices.remove()), depth, visitor);
    }
  }

  private void visitSlice(List<Found> slice, int depth, Visitor visitor) throws IOException {
    Iterator<Found> unlisted = slice.stream().filter(this::isEntered).iterator();
    Queue<Future<Optional<Listing>>> listings = new ArrayDeque<>();
    for (Found found : slice) {
      while (listings.size() < (depth < MAX_DEPTH_AHEAD ? AHEAD : 1) && unlisted.hasNext()) {
        Found folder = unlisted.next();
        listings.add(crew.start(() -> enter(folder, depth)));
      }
      visitor.visit(found);
      Listing listing = isEntered(found) ? Futures.await(listings.remove()).orElse(null) : null;
      if (listing != null) {
        visitAll(listing, depth + 1, visitor);
        visitor.left(
            () -> {
              open.remove(listing.handle());
              listing.handle().close();
            });
      }
    }
  }

  private boolean isEntered(Found found) {
    return found.status().kind() == Kind.DIRECTORY
        && (!options.oneFileSystem()
            || found.status().id().fileSystem().equals(root.status().id().fileSystem()));
  }

  private Optional<Listing> enter(Found folder, int depth) {
    try {
      if (depth >= MAX_DEPTH) {
        throw new FileError(FileError.Code.TOO_LONG, "it lies " + MAX_DEPTH + " folders deep");
      }
      Handle handle = folder.place().openFolder();
      open.add(handle);
      return Optional.of(list(folder.name(), handle));
    } catch (FileError e) {
      warnings.add(folder.name(), "what it holds was left out: " + e.getMessage());
      return Optional.empty();
    }
  }

  private Listing list(Name name, Handle handle) throws FileError {
    List<Name> names = handle.list();
    return new Listing(name, handle, names, examine(name, handle, names, 0));
  }

  private List<Found> examine(Name folder, Handle handle, List<Name> names, int from) {
    List<Found> slice = new ArrayList<>();
    for (Name last : names.subList(from, Math.min(names.size(), from + SLICE_ENTRIES))) {
      Name name = folder.child(last);
      try {
        Status status = handle.child(last).status();
        boolean isFolder = status.kind() == Kind.DIRECTORY;
        if (status.kind() != Kind.OTHER
            && !(isFolder && status.id().equals(store))
            && !options.exclusions().excludes(name, isFolder)) {
          slice.add(new Found(name, handle.child(last), status));
        }
      } catch (FileError e) {
        if (!options.exclusions().excludes(name, true)) {
          warnings.add(name, "left out: " + e.getMessage());
        }
      }
    }
    return slice;
  }

  /** The crew must have stopped. */
  @Override
  public void close() {
    open.forEach(Handle::close);
  }
}
