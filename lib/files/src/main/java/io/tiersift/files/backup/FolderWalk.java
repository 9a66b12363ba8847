package io.tiersift.files.backup;

import io.tiersift.files.posix.FileError;
import io.tiersift.files.posix.FileHandle;
import io.tiersift.files.posix.FileType;
import io.tiersift.files.posix.Name;
import io.tiersift.files.posix.Status;
import io.tiersift.files.work.FileThreadPool;
import io.tiersift.files.work.Warnings;
import io.tiersift.io.task.Futures;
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

/**
 * Visits a folder tree in the order of {@link Name}, while the thread pool lists and examines the
 * folders that come next.
 */
final class FolderWalk implements AutoCloseable {
  static final int MAX_DEPTH = 1000;
  private static final int SLICE_ENTRIES = 512;
  private static final int AHEAD = 4;
  // Each folder that is listed ahead holds a descriptor.
  private static final int MAX_DEPTH_AHEAD = 24;

  interface Visitor {
    void visit(WalkedFile found) throws IOException;

    /**
     * Called after a folder's last entry. The visitor must run {@code closeFolder} once it no
     * longer uses the locations of that folder's entries.
     */
    void left(Runnable closeFolder) throws IOException;
  }

  private record Listing(
      Name name, FileHandle handle, List<Name> names, List<WalkedFile> firstSlice) {}

  private final BackupOptions options;
  private final FileThreadPool pool;
  private final Warnings warnings;
  private final WalkedFile root;
  private final Status.@Nullable Id store;
  private final Set<FileHandle> open = ConcurrentHashMap.newKeySet();

  FolderWalk(FileHandle root, BackupOptions options, FileThreadPool pool, Warnings warnings)
      throws IOException {
    this.options = options;
    this.pool = pool;
    this.warnings = warnings;
    this.root = new WalkedFile(Name.ROOT, root.self(), root.self().status());
    store = idOf(options.store());
    if (this.root.status().id().equals(store)) {
      throw new IOException("a store cannot hold a backup of itself");
    }
  }

  private static Status.@Nullable Id idOf(@Nullable Path folder) throws IOException {
    if (folder == null || !Files.isDirectory(folder)) {
      return null;
    }
    try (FileHandle handle = FileHandle.ofFolder(folder)) {
      return handle.self().status().id();
    }
  }

  void run(Visitor visitor) throws IOException {
    Listing listing = list(Name.ROOT, root.place().handle());
    visitor.visit(root);
    visitAll(listing, 1, visitor);
  }

  private void visitAll(Listing folder, int depth, Visitor visitor) throws IOException {
    Queue<Future<List<WalkedFile>>> slices =
        new ArrayDeque<>(List.of(CompletableFuture.completedFuture(folder.firstSlice())));
    for (int started = SLICE_ENTRIES; !slices.isEmpty(); ) {
      for (; slices.size() <= AHEAD && started < folder.names().size(); started += SLICE_ENTRIES) {
        int from = started;
        slices.add(pool.start(() -> examine(folder.name(), folder.handle(), folder.names(), from)));
      }
      visitSlice(Futures.await(slices.remove()), depth, visitor);
    }
  }

  private void visitSlice(List<WalkedFile> slice, int depth, Visitor visitor) throws IOException {
    Iterator<WalkedFile> unlisted = slice.stream().filter(this::isEntered).iterator();
    Queue<Future<Optional<Listing>>> listings = new ArrayDeque<>();
    for (WalkedFile found : slice) {
      while (listings.size() < (depth < MAX_DEPTH_AHEAD ? AHEAD : 1) && unlisted.hasNext()) {
        WalkedFile folder = unlisted.next();
        listings.add(pool.start(() -> enter(folder, depth)));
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

  private boolean isEntered(WalkedFile found) {
    return found.status().kind() == FileType.DIRECTORY
        && (!options.oneFileSystem()
            || found.status().id().fileSystem().equals(root.status().id().fileSystem()));
  }

  private Optional<Listing> enter(WalkedFile folder, int depth) {
    try {
      if (depth >= MAX_DEPTH) {
        throw new FileError(FileError.Code.TOO_LONG, "it lies " + MAX_DEPTH + " folders deep");
      }
      FileHandle handle = folder.place().openFolder();
      open.add(handle);
      return Optional.of(list(folder.name(), handle));
    } catch (FileError e) {
      warnings.add(folder.name(), "what it holds was left out: " + e.getMessage());
      return Optional.empty();
    }
  }

  private Listing list(Name name, FileHandle handle) throws FileError {
    List<Name> names = handle.list();
    return new Listing(name, handle, names, examine(name, handle, names, 0));
  }

  private List<WalkedFile> examine(Name folder, FileHandle handle, List<Name> names, int from) {
    List<WalkedFile> slice = new ArrayList<>();
    for (Name last : names.subList(from, Math.min(names.size(), from + SLICE_ENTRIES))) {
      Name name = folder.child(last);
      try {
        Status status = handle.child(last).status();
        boolean isFolder = status.kind() == FileType.DIRECTORY;
        if (status.kind() != FileType.OTHER
            && !(isFolder && status.id().equals(store))
            && !options.exclusions().excludes(name, isFolder)) {
          slice.add(new WalkedFile(name, handle.child(last), status));
        }
      } catch (FileError e) {
        if (!options.exclusions().excludes(name, true)) {
          warnings.add(name, "left out: " + e.getMessage());
        }
      }
    }
    return slice;
  }

  /** Closes the folders that are still open. The thread pool must have stopped. */
  @Override
  public void close() {
    open.forEach(FileHandle::close);
  }
}
