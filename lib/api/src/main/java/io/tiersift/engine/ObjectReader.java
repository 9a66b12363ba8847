package io.tiersift.engine;

import java.io.InputStream;

/**
 * Reads the verified bytes of an object as it was when opened, whatever is removed, moved or
 * cleaned meanwhile. For one thread. Damage causes an exception, never an early end of the stream.
 */
public abstract class ObjectReader extends InputStream {
  /** Creates a reader. Only implementations of {@link Store} need this. */
  protected ObjectReader() {}

  public abstract ObjectInfo info();

  /** What the reading has cost. It is complete once a read has returned -1. */
  public abstract ReadReport report();

  @Override
  public abstract int read(byte[] bytes, int offset, int length) throws StoreException;

  @Override
  public final int read() throws StoreException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public abstract void close();
}
