package io.tiersift.files.posix;

import java.lang.foreign.Arena;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** One thread's native memory for the arguments and results of system calls. */
final class SyscallBuffer {
  static final int DATA_BYTES = 256 << 10;
  private static final int PATH_BYTES = 4096;
  private static final ThreadLocal<SyscallBuffer> OWN = ThreadLocal.withInitial(SyscallBuffer::new);

  final MemorySegment errno = Arena.ofAuto().allocate(Linker.Option.captureStateLayout());

  /** The native memory, which holds a data area and then room for two paths. */
  final ByteBuffer buffer =
      ByteBuffer.allocateDirect(DATA_BYTES + 2 * PATH_BYTES).order(ByteOrder.nativeOrder());

  final long data = MemorySegment.ofBuffer(buffer).address();

  static SyscallBuffer own() {
    return OWN.get();
  }

  long first(Name path) throws FileError {
    return put(DATA_BYTES, path);
  }

  long second(Name path) throws FileError {
    return put(DATA_BYTES + PATH_BYTES, path);
  }

  private long put(int at, Name path) throws FileError {
    byte[] bytes = path.toBytes();
    if (bytes.length >= PATH_BYTES) {
      throw new FileError(FileError.Code.TOO_LONG.number);
    }
    if (path.bytes().indexOf(0) >= 0) {
      throw new FileError(FileError.Code.INVALID, "a name has a NUL byte");
    }
    buffer.put(at, bytes).put(at + bytes.length, (byte) 0);
    return data + at;
  }

  Name name(int at, long length) {
    byte[] bytes = new byte[(int) length];
    buffer.get(at, bytes);
    return Name.of(bytes, 0, bytes.length);
  }

  Name terminatedName(int at) {
    int end = at;
    while (buffer.get(end) != 0) {
      end++;
    }
    return name(at, end - at);
  }
}
