package io.tiersift.recipe;

import io.tiersift.format.RepackRecipe;
import io.tiersift.format.Seal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** Cuts a stream of bytes into the regions of a repack, and seals each when it is full. */
final class OutputRegions {
  // Joining holds the regions twice, so one repack does it at a time.
  private static final Object JOINING = new Object();

  private final List<RepackRecipe.Output> outputs;
  private final int compression;
  private final byte[] open;
  private final List<byte[]> sealed = new ArrayList<>();
  private final List<Seal> seals = new ArrayList<>();
  private int filled;

  OutputRegions(RepackRecipe recipe) {
    outputs = recipe.outputs();
    compression = recipe.compression();
    open = new byte[outputs.stream().mapToInt(RepackRecipe.Output::plainBytes).max().orElse(0)];
    sealFull();
  }

  void append(byte[] bytes, int offset, int length) {
    for (int done = 0; done < length; ) {
      int count = Math.min(length - done, outputs.get(seals.size()).plainBytes() - filled);
      System.arraycopy(bytes, offset + done, open, filled, count);
      filled += count;
      done += count;
      sealFull();
    }
  }

  private void sealFull() {
    while (seals.size() < outputs.size() && filled == outputs.get(seals.size()).plainBytes()) {
      RepackRecipe.Output output = outputs.get(seals.size());
      sealed.add(output.key().seal(open, filled, output.layout(), compression));
      seals.add(Seal.of(sealed.getLast(), true));
      filled = 0;
    }
  }

  List<Seal> seals() {
    return seals;
  }

  /**
   * Joins the sealed regions, and returns the container's bytes. Call it once, after the last byte.
   */
  byte[] join() {
    synchronized (JOINING) {
      ByteBuffer container = ByteBuffer.allocate(seals.stream().mapToInt(Seal::sizeBytes).sum());
      sealed.forEach(container::put);
      sealed.clear();
      return container.array();
    }
  }
}
