package io.tiersift.format;

import java.util.OptionalInt;
import java.util.function.IntPredicate;
import java.util.random.RandomGenerator;
import javax.crypto.spec.SecretKeySpec;

/**
 * Compresses and encrypts regions, and opens them again. Safe for use by many threads.
 *
 * <p>Each region has its own key, derived from the domain's key and the region's random id. Nothing
 * in a sealed region depends on where it lies, so a worker without keys can move it.
 */
public final class RegionSealer {

  public static final int MAX_PLAIN_BYTES = 8 << 20;

  /**
   * What a region is used for. It enters the key derivation, so that a region of one purpose cannot
   * be passed off as another.
   */
  public enum Purpose {
    CHUNKS('C'),
    TABLE('T'),
    JOURNAL('J'),
    HEAD('H'),
    DOCUMENT('D'),
    LOG('L'),
    REPLICA_ENTRY('E'),
    REPLICA_SNAPSHOT('S'),
    REPLICA_HEAD('R'),
    KEY('K');

    private final byte label;

    Purpose(char label) {
      this.label = (byte) label;
    }
  }

  private final SecretKeySpec key;

  public RegionSealer(SealingKey key) {
    this.key = key.forDerivation();
  }

  public RegionKey keyOf(Purpose purpose, RegionId id) {
    try (SealingTools tools = SealingTools.borrow()) {
      return new RegionKey(id, tools.derive(key, purpose.label, id.toBytes()));
    }
  }

  public byte[] seal(Purpose purpose, byte[] plain, RandomGenerator random) {
    return keyOf(purpose, RegionId.random(random)).seal(plain, plain.length, null);
  }

  public byte[] open(Purpose purpose, byte[] sealed, String subject) throws FormatException {
    return decrypt(purpose, sealed, subject).plain();
  }

  /**
   * Rebuilds a region's entry in its table, from the sealed region alone. Throws for a region of
   * version 1, which does not say where its chunks end.
   */
  public RegionEntry describe(byte[] sealed, boolean withCrc64, String subject)
      throws FormatException {
    RegionKey.Opened opened = decrypt(Purpose.CHUNKS, sealed, subject);
    RegionLayout layout = opened.layout();
    if (layout == null) {
      throw FormatException.corrupt(
          subject, "its table is lost, and format version 1 cannot rebuild one");
    }
    Fingerprinter fingerprinter = new Fingerprinter();
    ChunkList.Builder chunks = new ChunkList.Builder();
    for (int length : layout.chunkLengths()) {
      int offset = chunks.plainBytes();
      chunks.add(
          fingerprinter.of(layout.level(), opened.plain(), offset, length),
          length,
          OptionalInt.of(Checksums.crc32c(opened.plain(), offset, length)));
    }
    return new RegionEntry(
        layout.level(),
        layout.lane(),
        RegionId.ofSealed(sealed, 0),
        Seal.of(sealed, withCrc64),
        chunks.build(),
        true);
  }

  private RegionKey.Opened decrypt(Purpose purpose, byte[] sealed, String subject)
      throws FormatException {
    RegionKey.verifyFrame(sealed, 0, sealed.length, subject);
    return keyOf(purpose, RegionId.ofSealed(sealed, 0))
        .decrypt(sealed, 0, sealed.length, byte[]::new, subject);
  }

  /**
   * Opens a region of chunks into {@code plain}, and verifies it against its entry down to the
   * fingerprint of each chunk.
   */
  public void openChunks(RegionEntry entry, byte[] bytes, int offset, byte[] plain, String subject)
      throws FormatException {
    openUnverified(entry, bytes, offset, plain, subject);
    verifyChunks(entry, plain, _ -> true, subject);
  }

  /**
   * Opens a region of chunks into {@code plain}, and verifies only its checksum and its GCM tag. No
   * chunk may be used before {@link #verifyChunks} has checked it.
   */
  public void openUnverified(
      RegionEntry entry, byte[] bytes, int offset, byte[] plain, String subject)
      throws FormatException {
    int length = entry.sealedBytes();
    Frame.expect(subject, "checksum", entry.crc32c(), Checksums.crc32c(bytes, offset, length));
    keyOf(Purpose.CHUNKS, entry.id())
        .open(bytes, offset, length, plain, entry.chunks().plainBytes(), subject);
  }

  /** Verifies the fingerprints of some chunks of an opened region. */
  public static void verifyChunks(
      RegionEntry entry, byte[] plain, IntPredicate which, String subject) throws FormatException {
    ChunkList chunks = entry.chunks();
    try (SealingTools tools = SealingTools.borrow()) {
      for (int i = 0; i < chunks.size(); i++) {
        if (which.test(i)
            && !tools
                .fingerprinter()
                .of(entry.level(), plain, chunks.offset(i), chunks.length(i))
                .equals(chunks.fingerprint(i))) {
          throw FormatException.corrupt(subject, "chunk " + i + " does not match its fingerprint");
        }
      }
    }
  }
}
