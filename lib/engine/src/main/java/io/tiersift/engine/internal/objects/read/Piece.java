package io.tiersift.engine.internal.objects.read;

import io.tiersift.format.Reference;

/** A range of the bytes that a reference stands for. */
record Piece(Reference of, long offset, long length) {
  Piece first(long bytes) {
    return new Piece(of, offset, bytes);
  }

  Piece after(long bytes) {
    return new Piece(of, offset + bytes, length - bytes);
  }
}
