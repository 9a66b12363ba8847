package io.tiersift.format;

import java.util.List;

/**
 * One piece of a clean's work on the data containers of a unit. Its limits bound a worker's memory.
 * The constructors throw {@link IllegalArgumentException} past them.
 */
public sealed interface Recipe permits CopyRecipe, RepackRecipe, InspectRecipe {
  int MAX_ENCODED_BYTES = 1 << 20;
  int MAX_COPIED_BYTES = 32 << 20;

  /** The size limit of each region, both sealed and opened. */
  int MAX_REGION_BYTES = 1 << 20;

  int MAX_REGIONS = 4096;

  /** The regions that it reads, in order. */
  List<Extent> reads();

  /** The most bytes that it writes. */
  int maxWrittenBytes();

  boolean carriesKeys();

  default byte[] encode() {
    ByteWriter out = new ByteWriter();
    switch (this) {
      case CopyRecipe copy -> copy.write(out.number(0));
      case RepackRecipe repack -> repack.write(out.number(1));
      case InspectRecipe inspect -> inspect.write(out.number(2));
    }
    // A worker of version 1 can copy and checksum any region, but open only those of its own
    // version.
    return Frame.RECIPE.wrap(out.toBytes(), carriesKeys() ? 2 : 1);
  }

  static Recipe decode(byte[] bytes) throws FormatException {
    ByteReader in = Frame.RECIPE.unwrap(bytes, "the recipe");
    try {
      Recipe recipe =
          switch (in.numberUpTo(2)) {
            case 0 -> CopyRecipe.read(in);
            case 1 -> RepackRecipe.read(in, Frame.versionOf(bytes));
            default -> InspectRecipe.read(in);
          };
      in.expectEnd();
      return recipe;
    } catch (IllegalArgumentException e) {
      throw in.corrupt(String.valueOf(e.getMessage()));
    }
  }
}
