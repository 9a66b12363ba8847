package io.tiersift.files.work;

import io.tiersift.files.posix.Name;

/** Receives a warning for each entry that was left out or is incomplete. Any thread may call it. */
public interface Warnings {
  void add(String warning);

  default void add(Name entry, String what) {
    add(entry + ": " + what);
  }
}
