package io.tiersift.engine.testing;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Input for tests. */
public final class Samples {
  private Samples() {}

  public static byte[] noise(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  public static byte[] join(List<byte[]> parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    parts.forEach(out::writeBytes);
    return out.toByteArray();
  }

  /**
   * One of a series of backups, each of which changes a quarter of the blocks of the one before.
   */
  public static byte[] generation(int generation, int blocks, int blockBytes) {
    return join(
        IntStream.range(0, blocks)
            .mapToObj(i -> noise(1000L * i + (generation + i % 4) / 4, blockBytes))
            .toList());
  }

  /** A copy with about one byte in {@code spacing} changed, as a database changes its pages. */
  public static byte[] edited(byte[] original, long seed, int spacing) {
    byte[] copy = original.clone();
    SplittableRandom random = new SplittableRandom(seed);
    for (int at = random.nextInt(spacing); at < copy.length; at += random.nextInt(1, 2 * spacing)) {
      copy[at] ^= (byte) random.nextInt(1, 256);
    }
    return copy;
  }

  /** A tar file from another implementation. Every fifth name is long enough for a PAX header. */
  public static byte[] tar(List<byte[]> files, long modifiedSeconds) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (TarArchiveOutputStream tar = new TarArchiveOutputStream(out)) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (int i = 0; i < files.size(); i++) {
        TarArchiveEntry entry = new TarArchiveEntry("dir/".repeat(i % 5 == 4 ? 40 : 1) + i);
        entry.setSize(files.get(i).length);
        entry.setModTime(1000 * modifiedSeconds);
        tar.putArchiveEntry(entry);
        tar.write(files.get(i));
        tar.closeArchiveEntry();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return out.toByteArray();
  }
}
