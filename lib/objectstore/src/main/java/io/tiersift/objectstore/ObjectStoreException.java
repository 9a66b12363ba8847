package io.tiersift.objectstore;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A failed call to an object store or a worker. The message is written for the user. */
public final class ObjectStoreException extends IOException {
  /** What went wrong, in the terms that callers act on. */
  public enum Reason {
    /** The store answered, and the object is not in it. */
    NOT_FOUND,
    /** The object is shorter or longer than it must be. */
    WRONG_SIZE,
    CONFLICT,
    DENIED,
    FULL,
    /** The object is in an archive class, and must be restored before it can be read. */
    ARCHIVED,
    /** No answer, or one that says nothing about the object. */
    UNAVAILABLE
  }

  private final Reason reason;

  public ObjectStoreException(Reason reason, String message) {
    this(reason, message, null);
  }

  public ObjectStoreException(Reason reason, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.reason = reason;
  }

  public static ObjectStoreException notFound(String object) {
    return new ObjectStoreException(Reason.NOT_FOUND, object + " is missing");
  }

  public static ObjectStoreException endsBefore(String object, long end) {
    return new ObjectStoreException(
        Reason.WRONG_SIZE, object + " is cut short: it ends before byte " + end);
  }

  public static ObjectStoreException tooLarge(String object) {
    return new ObjectStoreException(
        Reason.WRONG_SIZE,
        object + " is larger than " + ObjectStore.MAX_VERSIONED_BYTES + " bytes");
  }

  public static ObjectStoreException conflict(String object) {
    return new ObjectStoreException(Reason.CONFLICT, object + " was written by someone else");
  }

  /**
   * Returns the exception to throw in place of an {@link InterruptedException}, and sets the
   * thread's interrupt flag again.
   */
  public static ObjectStoreException interrupted() {
    Thread.currentThread().interrupt();
    return new ObjectStoreException(Reason.UNAVAILABLE, "interrupted");
  }

  public Reason reason() {
    return reason;
  }
}
