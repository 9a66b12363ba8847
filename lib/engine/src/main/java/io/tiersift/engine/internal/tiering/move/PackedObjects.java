package io.tiersift.engine.internal.tiering.move;

import com.github.luben.zstd.Zstd;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

/**
 * A list of objects that keeps them compressed, at a tenth of their size, so that a report can name
 * millions. It only grows at its end.
 */
final class PackedObjects extends AbstractList<ObjectInfo> {
  private static final int PER_BLOCK = 1024;

  /** A block that has been unpacked. */
  private record Block(int number, List<ObjectInfo> objects) {}

  private final List<byte[]> blocks = new ArrayList<>();
  private final List<ObjectInfo> tail = new ArrayList<>();
  private volatile Block recent = new Block(-1, List.of());

  void append(ObjectInfo object) {
    tail.add(object);
    if (tail.size() == PER_BLOCK) {
      blocks.add(pack(tail));
      tail.clear();
    }
  }

  @Override
  public int size() {
    return blocks.size() * PER_BLOCK + tail.size();
  }

  @Override
  public ObjectInfo get(int index) {
    int number = Objects.checkIndex(index, size()) / PER_BLOCK;
    if (number == blocks.size()) {
      return tail.get(index % PER_BLOCK);
    }
    Block block = recent;
    if (block.number() != number) {
      block = new Block(number, unpack(blocks.get(number)));
      recent = block;
    }
    return block.objects().get(index % PER_BLOCK);
  }

  private static byte[] pack(List<ObjectInfo> objects) {
    ByteWriter out = new ByteWriter();
    objects.forEach(
        object ->
            out.text(object.name())
                .number(object.sizeBytes())
                .text(object.tier())
                .int64(object.modified().toEpochMilli())
                .text(object.etag()));
    return Zstd.compress(out.toBytes(), 1);
  }

  private static List<ObjectInfo> unpack(byte[] block) {
    ByteReader in =
        new ByteReader(Zstd.decompress(block, (int) Zstd.getFrameContentSize(block)), "a report");
    List<ObjectInfo> objects = new ArrayList<>();
    try {
      while (in.hasMore()) {
        objects.add(
            new ObjectInfo(
                in.text(), in.number(), in.text(), Instant.ofEpochMilli(in.int64()), in.text()));
      }
    } catch (FormatException e) {
      throw new UncheckedIOException(e);
    }
    return objects;
  }
}
