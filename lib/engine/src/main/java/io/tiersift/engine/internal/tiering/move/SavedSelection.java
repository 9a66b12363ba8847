package io.tiersift.engine.internal.tiering.move;

import static java.util.Objects.requireNonNull;

import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.env.DiskReserve;
import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.engine.internal.gc.mark.ChunkSelection;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Frame;
import io.tiersift.io.disk.Disk;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Saves a seeding's {@link ChunkSelection} in a file, so that a rerun for the same trees need not
 * mark them again.
 */
final class SavedSelection {
  private final Path file;
  private final DiskReserve reserve;
  private final Disk disk;

  SavedSelection(Path file, Disk disk, DiskReserve reserve) {
    this.file = file;
    this.disk = disk;
    this.reserve = reserve;
  }

  /**
   * Loads the saved selection. Returns null if there is none, or it is for other trees, or a crash
   * has torn it.
   */
  @Nullable ChunkSelection load(List<ObjectRecord> objects) throws IOException {
    try {
      byte[] bytes = disk.read(file, 0, Math.toIntExact(disk.size(file)));
      int headerBytes = Frame.statedBytes(bytes, 0, bytes.length, file.toString());
      ByteReader header = Frame.VECTOR.unwrap(Arrays.copyOf(bytes, headerBytes), file.toString());
      if (!Fingerprint.read(header).equals(digestOf(objects))) {
        return null;
      }
      InputStream vector = new ByteArrayInputStream(bytes, headerBytes, bytes.length - headerBytes);
      return new ChunkSelection(HashVector.load(vector, file.toString()), header.number());
    } catch (NoSuchFileException | FormatException e) {
      return null;
    }
  }

  void save(List<ObjectRecord> objects, ChunkSelection selection) throws IOException {
    ByteWriter header = new ByteWriter();
    digestOf(objects).write(header);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(Frame.VECTOR.wrap(header.number(selection.lastContainer()).toBytes()));
    selection.bits().save(out);
    delete();
    reserve.admitData(out.size());
    disk.createDirectories(requireNonNull(file.getParent()));
    disk.write(file, out.toByteArray(), Disk.Access.DEFAULT);
    disk.syncDirectory(file.getParent());
  }

  void delete() throws IOException {
    disk.delete(file);
  }

  private static Fingerprint digestOf(List<ObjectRecord> objects) {
    ByteWriter roots = new ByteWriter();
    objects.forEach(object -> object.root().write(roots));
    return new Fingerprinter().of(0, roots.toBytes(), 0, roots.size());
  }
}
