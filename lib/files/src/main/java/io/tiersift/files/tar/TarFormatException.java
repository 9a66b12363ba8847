package io.tiersift.files.tar;

import java.io.IOException;

/** Thrown when an archive breaks the tar format. */
public final class TarFormatException extends IOException {
  public TarFormatException(String why) {
    super(why);
  }
}
