package io.tiersift.format.delta;

/** A view of some bytes of a buffer that belongs to someone else. */
public interface Bytes {
  byte[] buffer();

  int offset();

  int length();
}
