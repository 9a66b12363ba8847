package io.tiersift.engine.internal.env;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.format.FormatException;
import io.tiersift.io.disk.DiskErrors;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;

/** Sorts the exceptions of the layers below into the kinds that the API promises. */
public final class Failures {
  private Failures() {}

  /** Whether stored bytes are known to be missing or wrong, as opposed to out of reach. */
  public static boolean isDamage(IOException failure) {
    return kindOf(failure) == Kind.DAMAGED;
  }

  /** Whether a failure is damage or a bad sector. Either way another copy is worth reading. */
  public static boolean isUnreadable(IOException failure) {
    return isDamage(failure) || DiskErrors.isMediaError(failure);
  }

  /** Throws a failure again unless it is damage. */
  public static void rethrowUnlessDamage(IOException failure) throws IOException {
    if (!isDamage(failure)) {
      throw failure;
    }
  }

  /** Throws a failure again if it stands for an interrupt. */
  public static void rethrowIfStopped(IOException failure) throws IOException {
    if (kindOf(failure) == Kind.STOPPED) {
      throw failure;
    }
  }

  /**
   * Runs an operation of the API, and turns any failure into a {@link StoreException}. A new
   * exception's message starts with "cannot" and the {@code action}.
   */
  public static <T> T translating(String action, IoSupplier<T> operation) throws StoreException {
    try {
      return operation.get();
    } catch (IOException e) {
      throw translate(action, e);
    }
  }

  public static void attempting(String action, IoRunnable operation) throws StoreException {
    try {
      operation.run();
    } catch (IOException e) {
      throw translate(action, e);
    }
  }

  public static StoreException translate(String action, IOException failure) {
    if (failure instanceof StoreException finished) {
      return finished;
    }
    Kind kind = kindOf(failure);
    String remedy =
        switch (kind) {
          case DAMAGED ->
              "; check mends what has another copy and names the affected objects, and backing their data up again heals them";
          case FULL -> "; remove objects and run clean, or add space";
          default -> "";
        };
    String cause = kind == Kind.STOPPED ? "interrupted" : DiskErrors.describe(failure);
    return new StoreException(kind, "cannot " + action + ": " + cause + remedy, failure);
  }

  public static Kind kindOf(IOException failure) {
    Kind kind =
        switch (failure) {
          case StoreException e -> e.kind();
          case FormatException e ->
              switch (e.reason()) {
                case CORRUPT, WRONG_KEY -> Kind.DAMAGED;
                case TOO_OLD -> Kind.TOO_OLD;
                case TOO_NEW -> Kind.TOO_NEW;
              };
          case ObjectStoreException e ->
              switch (e.reason()) {
                case NOT_FOUND, WRONG_SIZE -> Kind.DAMAGED;
                case CONFLICT -> Kind.CONFLICT;
                case DENIED -> Kind.DENIED;
                case FULL -> Kind.FULL;
                case ARCHIVED -> Kind.ARCHIVED;
                case UNAVAILABLE -> Kind.UNAVAILABLE;
              };
          case AccessDeniedException _ -> Kind.DENIED;
          default -> DiskErrors.isFull(failure) ? Kind.FULL : Kind.UNAVAILABLE;
        };
    // An interrupt surfaces as whatever failure it caused in the call that it hit.
    return kind == Kind.UNAVAILABLE && Thread.currentThread().isInterrupted() ? Kind.STOPPED : kind;
  }
}
