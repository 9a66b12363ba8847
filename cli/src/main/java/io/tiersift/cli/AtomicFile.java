package io.tiersift.cli;

import static java.util.Objects.requireNonNull;

import io.tiersift.io.disk.RealDisk;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.UUID;

/**
 * A file that is written under a temporary name and renamed on commit, so that a failure leaves no
 * partial file in its place.
 */
final class AtomicFile implements AutoCloseable {
  private final Path file;
  private final Path directory;
  private final Path partial;
  private final FileChannel channel;

  AtomicFile(Path target) throws IOException {
    boolean replaces = Files.exists(target);
    file = replaces ? target.toRealPath() : target.toAbsolutePath();
    directory = requireNonNull(file.getParent());
    if (!Files.isDirectory(directory)) {
      throw new NoSuchFileException(directory.toString());
    }
    partial = directory.resolve(".tiersift-" + UUID.randomUUID() + ".partial");
    partial.toFile().deleteOnExit();
    // What is restored may be secret, so it is never more open than the file that it replaces.
    Set<PosixFilePermission> mode =
        replaces
            ? Files.getPosixFilePermissions(file)
            : PosixFilePermissions.fromString("rw-rw-rw-");
    channel =
        FileChannel.open(
            partial,
            Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
            PosixFilePermissions.asFileAttribute(mode));
  }

  /** Returns a stream that must be flushed before the commit. */
  OutputStream stream() {
    return new ChannelOutput(channel);
  }

  void commit() throws IOException {
    channel.force(true);
    Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    new RealDisk().syncDirectory(directory);
  }

  @Override
  public void close() throws IOException {
    try (channel) {
      Files.deleteIfExists(partial);
    }
  }
}
