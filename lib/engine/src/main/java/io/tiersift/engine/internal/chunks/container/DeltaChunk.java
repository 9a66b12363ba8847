package io.tiersift.engine.internal.chunks.container;

import io.tiersift.format.Checksums;
import io.tiersift.format.ChunkList;
import io.tiersift.format.Delta;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.FormatException;
import io.tiersift.format.delta.DeltaDecoder;
import java.util.List;
import java.util.OptionalInt;

/** A chunk in the form of a delta. The instructions are a view, as any {@link Chunk} is. */
public record DeltaChunk(Fingerprint fingerprint, Delta delta, Chunk instructions) {
  /** Returns a view of one chunk in the plaintext of a region of deltas. */
  public static DeltaChunk in(byte[] plain, ChunkList chunks, int chunk) {
    return new DeltaChunk(
        chunks.fingerprint(chunk), chunks.delta(chunk), Chunk.storedIn(plain, chunks, chunk));
  }

  public List<Fingerprint> bases() {
    return delta.bases();
  }

  /** Rebuilds the chunk from its bases, and verifies its fingerprint. */
  public Chunk rebuild(List<Chunk> bases, String subject) throws FormatException {
    return rebuild(bases, new byte[delta.length()], Verification.FINGERPRINTS, subject);
  }

  /** Rebuilds and verifies the chunk, at the start of a buffer that is large enough. */
  public Chunk rebuild(List<Chunk> bases, byte[] buffer, Verification verification, String subject)
      throws FormatException {
    int length = delta.length();
    DeltaDecoder.decode(instructions, bases, buffer, length, subject);
    if (Checksums.crc32c(buffer, 0, length) != delta.crc32c()
        || (verification == Verification.FINGERPRINTS
            && !new Fingerprinter().of(0, buffer, 0, length).equals(fingerprint))) {
      throw FormatException.corrupt(subject, "a delta makes other bytes than were written");
    }
    return new Chunk(buffer, 0, length, OptionalInt.of(delta.crc32c()));
  }
}
