package io.tiersift.io.task;

import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;

/**
 * Reuses byte arrays of one size. An array that is never given back is simply garbage collected.
 */
public final class BufferPool {
  private final int bufferBytes;
  private final BlockingDeque<byte[]> idle;

  public BufferPool(int bufferBytes, long maxIdleBytes) {
    this.bufferBytes = bufferBytes;
    this.idle = new LinkedBlockingDeque<>((int) Math.max(1, maxIdleBytes / bufferBytes));
  }

  public byte[] take() {
    byte[] buffer = idle.pollFirst();
    return buffer != null ? buffer : new byte[bufferBytes];
  }

  public byte[] takeAtLeast(int bytes) {
    return bytes <= bufferBytes ? take() : new byte[bytes];
  }

  public void give(byte[] buffer) {
    if (buffer.length == bufferBytes) {
      // Last in, first out: that one is still in the processor's cache.
      var _ = idle.offerFirst(buffer);
    }
  }
}
