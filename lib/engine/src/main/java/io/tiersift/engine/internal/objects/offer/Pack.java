package io.tiersift.engine.internal.objects.offer;

import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdException;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Encodes and decodes packs, which carry chunks from a client to the store. A pack is a sequence of
 * groups, and a group is its chunks' lengths followed by their bytes compressed with zstd.
 */
final class Pack {
  static final int MAX_GROUP_BYTES = 1 << 20;
  private static final int LEVEL = 3;

  private Pack() {}

  /** Encodes chunks as one group. Groups are concatenated to make a pack. */
  static byte[] group(List<Chunk> chunks) {
    ByteWriter out = new ByteWriter().number(chunks.size());
    ByteBuffer plain = ByteBuffer.allocate(chunks.stream().mapToInt(Chunk::length).sum());
    for (Chunk chunk : chunks) {
      out.number(chunk.length());
      plain.put(chunk.buffer(), chunk.offset(), chunk.length());
    }
    return out.bytes(Zstd.compress(plain.array(), LEVEL)).toBytes();
  }

  static void forEachChunk(byte[] pack, IoConsumer<Chunk> visitor) throws IOException {
    ByteReader in = new ByteReader(pack, "the pack");
    for (int chunksLeft = BatchEntry.MAX_ITEMS; in.hasMore(); ) {
      int most = chunksLeft;
      for (Chunk chunk : OfferRefusal.parseOrRefuse(() -> readGroup(in, most))) {
        visitor.accept(chunk);
        chunksLeft--;
      }
    }
  }

  private static List<Chunk> readGroup(ByteReader in, int mostChunks) throws FormatException {
    int[] ends = new int[in.numberUpTo(mostChunks) + 1];
    for (int i = 1; i < ends.length; i++) {
      ends[i] = ends[i - 1] + in.numberUpTo(MAX_GROUP_BYTES - ends[i - 1]);
    }
    byte[] plain = expand(in.bytes(), ends[ends.length - 1], in);
    return IntStream.range(1, ends.length)
        .mapToObj(i -> new Chunk(plain, ends[i - 1], ends[i] - ends[i - 1]))
        .toList();
  }

  private static byte[] expand(byte[] compressed, int plainBytes, ByteReader in)
      throws FormatException {
    byte[] plain = new byte[plainBytes];
    try {
      if (plainBytes > 0 && Zstd.decompress(plain, compressed) == plainBytes) {
        return plain;
      }
    } catch (ZstdException e) {
      throw in.corrupt("a group does not decompress: " + e.getMessage());
    }
    throw in.corrupt("a group is empty, or shorter than its chunks");
  }
}
