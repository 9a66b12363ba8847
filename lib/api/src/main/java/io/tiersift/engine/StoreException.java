package io.tiersift.engine;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A failed operation. The message names the cause and the remedy, and holds no secret. */
public final class StoreException extends IOException {
  /** The kind of cause. Later releases may add more. */
  public enum Kind {
    /** A name, URL or option that can never be right. */
    INVALID,
    NOT_FOUND,
    /** Something is already there, or another store has changed it. */
    CONFLICT,
    /** The condition of a write or a removal does not hold. */
    CONDITION_FAILED,
    /** Another process has the store open. */
    BUSY,
    WRONG_KEY,
    /** Stored bytes are missing or corrupt. */
    DAMAGED,
    TOO_OLD,
    TOO_NEW,
    FULL,
    DENIED,
    /** A retention lock, or a read-only unit, forbids the change. */
    LOCKED,
    /** The provider has moved a container to a class that must be restored first. */
    ARCHIVED,
    /** A disk, bucket or worker did not answer as it should. Trying again may work. */
    UNAVAILABLE,
    /** The calling thread was interrupted, or the operation was cancelled. */
    STOPPED
  }

  private final Kind kind;

  public StoreException(Kind kind, String message) {
    this(kind, message, null);
  }

  public StoreException(Kind kind, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.kind = kind;
  }

  public Kind kind() {
    return kind;
  }
}
