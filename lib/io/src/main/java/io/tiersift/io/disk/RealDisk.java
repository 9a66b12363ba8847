package io.tiersift.io.disk;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The machine's file system. */
public final class RealDisk implements Disk {
  // The JDK copies through a native buffer as large as the call, and keeps it.
  private static final int MAX_CALL_BYTES = 256 << 10;
  // Closing any channel to a file drops the process's lock on it, so a second one is never opened.
  private static final Set<Path> LOCKED = ConcurrentHashMap.newKeySet();

  @Override
  public void write(Path file, byte[] content, Access access) throws IOException {
    String mode = access == Access.OWNER ? "rw-------" : "rw-rw-rw-";
    try (FileChannel channel =
        FileChannel.open(
            file,
            Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE),
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(mode)))) {
      for (int done = 0; done < content.length; ) {
        done += channel.write(nextCall(content, done));
      }
      channel.force(true);
    }
  }

  @Override
  public Appender openForAppend(Path file) throws IOException {
    // Not a channel, which the interrupt of any one writer would close for all.
    FileOutputStream out = new FileOutputStream(file.toFile(), true);
    return new Appender() {
      @Override
      public void append(byte[] bytes) throws IOException {
        out.write(bytes);
      }

      @Override
      public void sync() throws IOException {
        out.getFD().sync();
      }

      @Override
      public void close() throws IOException {
        out.close();
      }
    };
  }

  @Override
  public byte[] read(Path file, long offset, int length) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      byte[] bytes = new byte[length];
      for (int done = 0; done < length; ) {
        int count = channel.read(nextCall(bytes, done), offset + done);
        if (count < 0) {
          return Arrays.copyOf(bytes, done);
        }
        done += count;
      }
      return bytes;
    }
  }

  private static ByteBuffer nextCall(byte[] bytes, int done) {
    return ByteBuffer.wrap(bytes, done, Math.min(MAX_CALL_BYTES, bytes.length - done));
  }

  @Override
  public long size(Path file) throws IOException {
    return Files.size(file);
  }

  @Override
  public boolean isDirectory(Path path) throws IOException {
    try {
      return Files.readAttributes(path, BasicFileAttributes.class).isDirectory();
    } catch (NoSuchFileException e) {
      return false;
    }
  }

  @Override
  public Path resolveLinks(Path path) throws IOException {
    try {
      return path.toRealPath();
    } catch (NoSuchFileException e) {
      return resolveLinks(requireNonNull(path.toAbsolutePath().getParent()))
          .resolve(path.getFileName());
    }
  }

  @Override
  public List<Path> list(Path directory) throws IOException {
    try (Stream<Path> children = Files.list(directory)) {
      return children.sorted().toList();
    } catch (NoSuchFileException e) {
      return List.of();
    } catch (UncheckedIOException e) {
      throw new IOException("cannot list " + directory, e);
    }
  }

  @Override
  public void createDirectory(Path directory) throws IOException {
    try {
      Files.createDirectory(directory);
    } catch (FileAlreadyExistsException e) {
      if (!isDirectory(directory)) {
        throw new NotDirectoryException(directory.toString());
      }
    }
  }

  @Override
  public void rename(Path from, Path to) throws IOException {
    Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
  }

  @Override
  public void renameIfAbsent(Path from, Path to) throws IOException {
    try {
      Files.createLink(to, from);
    } catch (FileAlreadyExistsException e) {
      // The other file stays.
    } catch (FileSystemException e) {
      // This file system has no hard links. A move also refuses to replace a file, though not
      // atomically.
      Files.move(from, to);
    }
  }

  @Override
  public void delete(Path file) throws IOException {
    Files.deleteIfExists(file);
  }

  @Override
  public void syncDirectory(Path directory) throws IOException {
    try (FileChannel channel = FileChannel.open(directory)) {
      channel.force(true);
    }
  }

  @Override
  public long usableBytes(Path directory) {
    // One system call. Files.getFileStore would read the table of mounts each time.
    return directory.toFile().getUsableSpace();
  }

  @Override
  public @Nullable Closeable tryLock(Path file) throws IOException {
    Path real =
        requireNonNull(file.toAbsolutePath().getParent()).toRealPath().resolve(file.getFileName());
    if (!LOCKED.add(real)) {
      return null;
    }
    FileChannel channel = null;
    boolean held = false;
    try {
      channel = FileChannel.open(real, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      held = channel.tryLock() != null;
      FileChannel locked = channel;
      return held ? () -> unlock(real, locked) : null;
    } finally {
      if (!held) {
        unlock(real, channel);
      }
    }
  }

  private static void unlock(Path file, @Nullable FileChannel channel) throws IOException {
    try {
      if (channel != null) {
        channel.close();
      }
    } finally {
      LOCKED.remove(file);
    }
  }
}
