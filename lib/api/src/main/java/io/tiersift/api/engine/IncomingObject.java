package io.tiersift.api.engine;

import io.tiersift.engine.StoreException;
import java.util.Map;

/**
 * Takes bytes that become an object, or a part of a multipart upload. Closing it without a commit
 * stores nothing. For one thread.
 */
public interface IncomingObject extends AutoCloseable {
  void write(byte[] bytes, int offset, int length) throws StoreException;

  /** Appends a range of a stored object. See {@link ReusingWriter#reuse}. */
  void reuse(Revision base, long offset, long length) throws StoreException;

  /** Writes out what is buffered, so that little memory is held until the next write. */
  void flush() throws StoreException;

  /** Makes the bytes durable, and gives them their name. */
  Written commit(ObjectId object, WriteOptions options) throws StoreException;

  /** Makes the bytes durable as a part, which replaces any of that number. */
  void commitPart(MultipartUploads.Upload upload, int number, Map<String, String> attributes)
      throws StoreException;

  @Override
  void close();
}
