package io.tiersift.recipe;

import io.tiersift.format.CopyRecipe;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.InspectRecipe;
import io.tiersift.format.Receipt;
import io.tiersift.format.Recipe;
import io.tiersift.format.RegionKey;
import io.tiersift.format.RepackRecipe;
import io.tiersift.format.Seal;
import io.tiersift.objectstore.ObjectStore;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Executor;

/**
 * Runs recipes in this process. It only reads and creates data containers, and writes nothing that
 * it has not verified. Running a recipe again is harmless. Safe for use by many threads.
 *
 * @param maxGapBytes the most unwanted bytes worth reading to save a request
 */
public record RecipeRunner(ObjectStore bucket, int maxGapBytes, Executor io) {
  /**
   * The largest gap worth reading to save a request inside the cloud region. In the colder storage
   * classes, a request costs about as much as retrieving this many bytes.
   */
  public static final int IN_REGION_GAP_BYTES = 64 << 10;

  private static final int WINDOW_BYTES = 2 * RegionStream.MAX_READ_BYTES;

  /** Returns the most heap that a recipe's buffers take, apart from {@link #SHARED_BYTES}. */
  public static int memoryFor(Recipe recipe) {
    return recipe.maxWrittenBytes()
        + WINDOW_BYTES
        + (recipe.carriesKeys() ? 3 * Recipe.MAX_REGION_BYTES : 0);
  }

  /**
   * The extra heap that a repack takes while it joins its regions. Only one repack does that at a
   * time.
   */
  public static final int SHARED_BYTES = RepackRecipe.MAX_WRITTEN_BYTES;

  public Receipt run(Recipe recipe) throws IOException {
    try (RegionStream regions =
        new RegionStream(bucket, recipe.reads(), maxGapBytes, WINDOW_BYTES, io)) {
      return switch (recipe) {
        case CopyRecipe copy -> copy(copy, regions);
        case RepackRecipe repack -> repack(repack, regions);
        case InspectRecipe inspect -> inspect(inspect, regions);
      };
    }
  }

  private Receipt copy(CopyRecipe recipe, RegionStream regions) throws IOException {
    ByteBuffer container = ByteBuffer.allocate(recipe.maxWrittenBytes());
    for (CopyRecipe.Part part : recipe.parts()) {
      RegionStream.View region = regions.next();
      int at = container.position();
      container.put(region.bytes(), region.at(), part.extent().length());
      part.verify(container.array(), at);
    }
    regions.close();
    bucket.create(recipe.destination().key(), container.array());
    return Receipt.DONE;
  }

  private Receipt repack(RepackRecipe recipe, RegionStream regions) throws IOException {
    OutputRegions outputs = new OutputRegions(recipe);
    byte[] plain =
        new byte
            [recipe.sources().stream().mapToInt(RepackRecipe.Source::plainBytes).max().orElse(0)];
    for (RepackRecipe.Source source : recipe.sources()) {
      RegionStream.View region = regions.next();
      source
          .key()
          .open(
              region.bytes(),
              region.at(),
              source.extent().length(),
              plain,
              source.plainBytes(),
              source.extent().toString());
      source.kept().forEach(piece -> outputs.append(plain, piece.offset(), piece.length()));
    }
    regions.close();
    bucket.create(recipe.destination().key(), outputs.join());
    return new Receipt(outputs.seals(), null);
  }

  private static Receipt inspect(InspectRecipe recipe, RegionStream regions) throws IOException {
    InspectRecipe.Digest digest = new InspectRecipe.Digest();
    Fingerprinter fingerprinter = new Fingerprinter();
    byte[] plain =
        new byte
            [recipe.parts().stream()
                .filter(part -> part.key() != null)
                .mapToInt(InspectRecipe.Part::plainBytes)
                .max()
                .orElse(0)];
    for (InspectRecipe.Part part : recipe.parts()) {
      RegionStream.View region = regions.next();
      byte[] sealed =
          Arrays.copyOfRange(region.bytes(), region.at(), region.at() + part.extent().length());
      RegionKey.verifyFrame(sealed, 0, sealed.length, part.extent().toString());
      digest.add(Seal.of(sealed, true));
      if (part.key() != null) {
        part.key()
            .open(sealed, 0, sealed.length, plain, part.plainBytes(), part.extent().toString());
        int offset = 0;
        for (int length : part.chunkLengths()) {
          digest.add(fingerprinter.of(0, plain, offset, length));
          offset += length;
        }
      }
    }
    return new Receipt(List.of(), digest.finish());
  }
}
