package io.tiersift.files.backup;

import io.tiersift.files.tar.Member;
import java.io.IOException;

/** Receives the headers and contents of tar entries. */
interface EntrySink {
  /** Starts an entry by writing its headers. */
  void begin(byte[] headers) throws IOException;

  void write(byte[] bytes, int offset, int length) throws IOException;

  /** Appends the padded content of an entry of the previous backup. */
  void reuse(Member stored) throws IOException;
}
