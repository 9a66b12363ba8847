package io.tiersift.engine;

import java.io.OutputStream;

/** An object being written, by one thread. Closing it without a commit stores nothing. */
public abstract class ObjectWriter extends OutputStream {
  /** Creates a writer. Only implementations of {@link Store} need this. */
  protected ObjectWriter() {}

  /** Makes the object durable and gives it its name. Fails if any write has failed. */
  public abstract PutReport commit() throws StoreException;

  @Override
  public abstract void write(byte[] bytes, int offset, int length) throws StoreException;

  @Override
  public final void write(int value) throws StoreException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public abstract void close();
}
