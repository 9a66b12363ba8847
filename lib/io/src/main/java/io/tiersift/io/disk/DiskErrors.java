package io.tiersift.io.disk;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.Objects;

/** Describes and classifies the JDK's file errors, whose message is often a bare path. */
public final class DiskErrors {
  private DiskErrors() {}

  public static String describe(IOException failure) {
    return switch (failure) {
      case NoSuchFileException e -> e.getFile() + ": no such file or directory";
      case AccessDeniedException e -> e.getFile() + ": permission denied";
      case NotDirectoryException e -> e.getFile() + ": not a directory";
      case FileAlreadyExistsException e -> e.getFile() + ": already exists";
      default -> Objects.requireNonNullElse(failure.getMessage(), failure.toString());
    };
  }

  /**
   * Whether a failure means that the disk is full or a quota is exceeded. The JDK has no exception
   * type for this, so it matches the C library's message.
   */
  public static boolean isFull(Exception failure) {
    String message = String.valueOf(failure.getMessage());
    return message.contains("No space left") || message.contains("quota exceeded");
  }

  /** Whether the device could not return the bytes, as at a bad sector. */
  public static boolean isMediaError(Exception failure) {
    return isMediaError(String.valueOf(failure.getMessage()));
  }

  public static boolean isMediaError(String message) {
    return message.contains("Input/output error");
  }
}
