package io.tiersift.files.posix;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

/** The file descriptor of an open file or folder. Any thread may use it. */
public final class FileHandle implements AutoCloseable {
  static final int WORKING_DIRECTORY = -100;
  static final int DIRECTORY = Syscall.Platform.IS_ARM ? 040000 : 0200000;
  static final int CLOSE_ON_EXEC = 02000000;
  private static final int SEEK_DATA = 3;
  private static final int SEEK_HOLE = 4;
  private static final int RECORD_LENGTH_AT = 16;
  private static final int RECORD_NAME_AT = 19;

  private final AtomicInteger descriptor;

  FileHandle(long descriptor) {
    this.descriptor = new AtomicInteger((int) descriptor);
  }

  /** Opens a folder that the user has named, through any links. */
  public static FileHandle ofFolder(Path folder) throws IOException {
    if (!Syscall.Platform.IS_KNOWN) {
      throw new IOException("folders need Linux on x86-64 or Arm; here, pipe them through tar");
    }
    SyscallBuffer scratch = SyscallBuffer.own();
    try {
      return new FileHandle(
          Syscall.OPENAT.call(
              scratch,
              WORKING_DIRECTORY,
              scratch.first(Name.of(folder.toAbsolutePath().toString())),
              DIRECTORY | CLOSE_ON_EXEC,
              0,
              0));
    } catch (FileError e) {
      throw new IOException("cannot open " + folder + ": " + e.getMessage(), e);
    }
  }

  /**
   * Links the native calls on a background thread. That takes about as long as opening a store, so
   * the two can overlap.
   */
  public static void loadInBackground() {
    if (Syscall.Platform.IS_KNOWN) {
      Thread.ofPlatform()
          .daemon()
          .start(
              () -> {
                try {
                  var _ = Syscall.CLOSE.call(SyscallBuffer.own(), -1, 0, 0, 0, 0);
                } catch (FileError e) {
                  // Expected, since -1 is no descriptor. The call was made only to link it.
                }
              });
    }
  }

  int number() {
    return descriptor.get();
  }

  Name path() {
    return new Name("/proc/self/fd/" + number());
  }

  public FileLocation self() {
    return new FileLocation(this, Name.ROOT);
  }

  /**
   * Returns the location of a name in this folder. The name must have no slash, and must not be
   * {@code ..}.
   */
  public FileLocation child(Name name) {
    return new FileLocation(this, name);
  }

  /** The names in a folder, sorted. */
  public List<Name> list() throws FileError {
    SyscallBuffer scratch = SyscallBuffer.own();
    List<Name> names = new ArrayList<>();
    var _ = Syscall.LSEEK.call(scratch, number(), 0, 0, 0, 0);
    for (long end;
        (end =
                Syscall.GETDENTS.call(
                    scratch, number(), scratch.data, SyscallBuffer.DATA_BYTES, 0, 0))
            > 0; ) {
      for (int at = 0; at < end; at += scratch.buffer.getShort(at + RECORD_LENGTH_AT)) {
        Name name = scratch.terminatedName(at + RECORD_NAME_AT);
        if (!name.bytes().equals(".") && !name.bytes().equals("..")) {
          names.add(name);
        }
      }
    }
    names.sort(Comparator.comparing(Name::bytes));
    // A folder that changes meanwhile can show a name twice.
    return IntStream.range(0, names.size())
        .filter(i -> i == 0 || !names.get(i).equals(names.get(i - 1)))
        .mapToObj(names::get)
        .toList();
  }

  /**
   * Reads up to {@code length} bytes at an offset. Returns how many it read, which is 0 at the end
   * of the file.
   */
  public int read(long offset, byte[] into, int at, int length) throws FileError {
    SyscallBuffer scratch = SyscallBuffer.own();
    int count =
        (int)
            Syscall.PREAD.call(
                scratch,
                number(),
                scratch.data,
                Math.min(length, SyscallBuffer.DATA_BYTES),
                offset,
                0);
    scratch.buffer.get(0, into, at, count);
    return count;
  }

  public void write(long offset, byte[] bytes, int from, int length) throws FileError {
    SyscallBuffer scratch = SyscallBuffer.own();
    for (int done = 0; done < length; ) {
      int count = Math.min(length - done, SyscallBuffer.DATA_BYTES);
      scratch.buffer.put(0, bytes, from + done, count);
      done += (int) Syscall.PWRITE.call(scratch, number(), scratch.data, count, offset + done, 0);
    }
  }

  public void setSize(long size) throws FileError {
    var _ = Syscall.FTRUNCATE.call(SyscallBuffer.own(), number(), size, 0, 0, 0);
  }

  /** Where the next data starts, or {@code Long.MAX_VALUE} if only a hole is left. */
  public long nextData(long offset) throws FileError {
    return seek(offset, SEEK_DATA);
  }

  public long nextHole(long offset) throws FileError {
    return seek(offset, SEEK_HOLE);
  }

  private long seek(long offset, int what) throws FileError {
    try {
      return Syscall.LSEEK.call(SyscallBuffer.own(), number(), offset, what, 0, 0);
    } catch (FileError e) {
      if (e.is(FileError.Code.NO_MORE_DATA)) {
        return Long.MAX_VALUE;
      }
      throw e;
    }
  }

  /**
   * Closes a file that was written, and throws if that fails. A network file system may report a
   * failed write only now.
   */
  public void finishWriting() throws FileError {
    int number = descriptor.getAndSet(-1);
    if (number >= 0) {
      var _ = Syscall.CLOSE.call(SyscallBuffer.own(), number, 0, 0, 0, 0);
    }
  }

  @Override
  public void close() {
    try {
      finishWriting();
    } catch (FileError e) {
      // The descriptor is gone all the same.
    }
  }
}
