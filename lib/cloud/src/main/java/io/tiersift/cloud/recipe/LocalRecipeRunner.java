package io.tiersift.cloud.recipe;

import io.tiersift.cloud.MergedRead;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.format.ContainerId;
import io.tiersift.format.Recipe;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Runs recipes in this process. It needs the bucket, and no key. */
public final class LocalRecipeRunner implements RecipeRunner {
  private record Placed(Recipe.Range range, int destinationOffset) {}

  private final ObjectStore bucket;

  public LocalRecipeRunner(ObjectStore bucket) {
    this.bucket = bucket;
  }

  @Override
  public void run(Recipe recipe) throws IOException {
    Map<ContainerId, List<Placed>> bySource = new LinkedHashMap<>();
    int size = 0;
    for (Recipe.Range range : recipe.ranges()) {
      bySource.computeIfAbsent(range.source(), _ -> new ArrayList<>()).add(new Placed(range, size));
      size += range.length();
    }
    byte[] container = new byte[size];
    for (Map.Entry<ContainerId, List<Placed>> source : bySource.entrySet()) {
      copy(source.getKey(), source.getValue(), container);
    }
    if (recipe.destination() != null) {
      bucket.create(recipe.destination().key(), container);
    }
  }

  private void copy(ContainerId source, List<Placed> wanted, byte[] container) throws IOException {
    // No gaps: a read is then never larger than the recipe, and never pays for dead bytes.
    for (MergedRead<Placed> read :
        MergedRead.plan(wanted, p -> p.range().offset(), p -> p.range().length(), 0)) {
      byte[] bytes = bucket.read(source.key(), read.offset(), read.length());
      for (Placed placed : read.parts()) {
        Recipe.Range range = placed.range();
        int at = placed.destinationOffset();
        System.arraycopy(bytes, range.offset() - read.offset(), container, at, range.length());
        range.verify(container, at);
      }
    }
  }
}
