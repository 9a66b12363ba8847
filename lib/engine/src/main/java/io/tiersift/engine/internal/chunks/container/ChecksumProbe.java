package io.tiersift.engine.internal.chunks.container;

import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Checksums;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.Crc64;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.format.RegionKey;
import io.tiersift.format.journal.TableLocation;
import io.tiersift.io.task.IoSupplier;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Asks a domain's home whether it has a container as it was written. From a bucket it downloads no
 * data. Each method throws if the container is missing or differs.
 */
public record ChecksumProbe(ContainerStore store) {
  /**
   * Confirms a container that this process has just uploaded. A provider without CRC32C has
   * verified an MD5 during the upload instead.
   */
  void confirmUpload(ContainerId id, byte[] bytes) throws IOException {
    var _ = confirm(id, bytes.length, () -> Checksums.crc32c(bytes), null);
  }

  /**
   * Confirms a data or tree container against its table. Returns true if a checksum was compared,
   * and false if only the size could be.
   */
  public boolean confirmContainer(ContainerTable table) throws IOException {
    int size = table.containerBytes();
    return confirm(
        table.id(),
        size,
        table::crc32c,
        () ->
            store.isRemote(table.id().kind())
                ? table.crc64()
                : Crc64.of(readWholeTree(table), 0, size));
  }

  /**
   * Reads a tree container in order to checksum it, since tables have no CRC-64 of trees. It reads
   * from the bucket only if the mirror is damaged.
   */
  private byte[] readWholeTree(ContainerTable table) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (Region region : Region.allOf(table)) {
      bytes.writeBytes(store.readSealed(region));
    }
    return bytes.toByteArray();
  }

  /**
   * Confirms a unit's metadata container. No table describes one, so it is compared with the
   * mirror's copy.
   */
  public void confirmMetadata(TableLocation at) throws IOException {
    int size = at.containerBytes();
    var _ =
        confirm(
            at.container(),
            size,
            () -> Checksums.crc32c(readWholeTables(at)),
            () -> Crc64.of(readWholeTables(at), 0, size));
  }

  private byte[] readWholeTables(TableLocation at) throws IOException {
    try {
      return readFrames(store.secondBackend(), at);
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
      return readFrames(store.home(), at);
    }
  }

  private static byte[] readFrames(ObjectStore backend, TableLocation at) throws IOException {
    byte[] bytes = ContainerStore.read(backend, at.container(), 0, at.containerBytes());
    verifyFrames(bytes, "container " + at.container());
    return bytes;
  }

  /** Whether a container is regions whose checksums hold. That takes no key and no table. */
  public static boolean areFramesWhole(byte[] container) {
    try {
      verifyFrames(container, "a container");
      return true;
    } catch (FormatException e) {
      return false;
    }
  }

  private static void verifyFrames(byte[] bytes, String subject) throws FormatException {
    for (int offset = 0, length; offset < bytes.length; offset += length) {
      length = Frame.statedBytes(bytes, offset, bytes.length - offset, subject);
      RegionKey.verifyFrame(bytes, offset, length, subject);
    }
  }

  private boolean confirm(
      ContainerId id, int sizeBytes, IoSupplier<Integer> crc32c, @Nullable IoSupplier<Long> crc64)
      throws IOException {
    String subject = "container " + id + (store.hasRemoteHome() ? " in the bucket" : "");
    ObjectStore.Stat stat =
        store.home().stat(id.key()).orElseThrow(() -> ObjectStoreException.notFound(subject));
    require(stat.sizeBytes() == sizeBytes, subject);
    if (stat.crc32c().isPresent()) {
      require(stat.crc32c().getAsInt() == crc32c.get(), subject);
      return true;
    }
    OptionalLong found = crc64 == null ? OptionalLong.empty() : store.home().crc64(id.key());
    require(crc64 == null || found.isEmpty() || found.getAsLong() == crc64.get(), subject);
    return found.isPresent();
  }

  private static void require(boolean matches, String subject) throws FormatException {
    if (!matches) {
      throw FormatException.corrupt(subject, "its size or checksum is not what its table says");
    }
  }
}
