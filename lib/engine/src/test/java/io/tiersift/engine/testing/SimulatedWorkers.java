package io.tiersift.engine.testing;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.format.Fingerprint;
import io.tiersift.format.Frame;
import io.tiersift.format.InspectRecipe;
import io.tiersift.format.Receipt;
import io.tiersift.format.Recipe;
import io.tiersift.format.RepackRecipe;
import io.tiersift.objectstore.ForwardingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.recipe.RecipeRunner;
import io.tiersift.recipe.Workers;
import io.tiersift.recipe.Workers.Fault;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Workers on the calling thread, whose conduct a script decides for each recipe. */
public final class SimulatedWorkers implements Workers {
  /** What becomes of one recipe. */
  public enum Conduct {
    HONEST,
    DIES_BEFORE,
    DIES_AFTER,
    /** It times out, and runs at {@link #landLate}. */
    LATE,
    CLAIMS_DONE,
    /** It writes a container with one wrong bit, and reports the right one. */
    FLIPS_A_BIT,
    /** It seals the wrong bytes, soundly, and reports what it wrote. */
    REPACKS_WRONG_BYTES,
    GIVES_A_WRONG_DIGEST,
    /** It is of the release of format version 1. */
    OLD,
    NONE_LEFT
  }

  /** Every recipe that was sent, as it arrived. */
  public final List<Recipe> recipes = new ArrayList<>();

  private final ObjectStore bucket;
  private boolean closed;
  private final List<Recipe> late = new ArrayList<>();
  private Function<Recipe, Conduct> script = _ -> Conduct.HONEST;

  private final class Claim implements Answer {
    private final Conduct conduct;
    private final Receipt receipt;

    Claim(Recipe sent, Conduct conduct) throws IOException {
      this.conduct = conduct;
      receipt = Receipt.decode(perform(sent, conduct).encode());
    }

    @Override
    public Receipt receipt() {
      return receipt;
    }

    @Override
    public void accept() {}

    @Override
    public Answer askAgain(Recipe recipe) throws IOException {
      return new Claim(recipe, conduct);
    }

    @Override
    public IOException reject(String why) {
      return new Fault("a scripted worker " + why);
    }
  }

  SimulatedWorkers(ObjectStore bucket) {
    this.bucket = bucket;
  }

  public void script(Function<Recipe, Conduct> script) {
    this.script = script;
  }

  public void landLate() throws IOException {
    for (Recipe recipe : late) {
      try {
        runOn(bucket, recipe);
      } catch (ObjectStoreException e) {
        assertThat(e.reason()).isEqualTo(ObjectStoreException.Reason.NOT_FOUND);
      }
    }
    late.clear();
  }

  @Override
  public Answer run(Recipe recipe, Answer notBy) throws IOException {
    if (closed) {
      throw new IOException("the clean has stopped");
    }
    recipes.add(Recipe.decode(recipe.encode()));
    return new Claim(recipes.getLast(), script.apply(recipe));
  }

  private Receipt perform(Recipe recipe, Conduct conduct) throws IOException {
    return switch (conduct) {
      case HONEST -> runOn(bucket, recipe);
      case DIES_BEFORE -> throw new Fault("scripted death");
      case DIES_AFTER -> {
        runOn(bucket, recipe);
        throw new Fault("scripted death");
      }
      case LATE -> {
        late.add(recipe);
        throw new Fault("scripted stall");
      }
      case CLAIMS_DONE -> runOn(spoiling(_ -> null), recipe);
      case FLIPS_A_BIT ->
          runOn(
              spoiling(
                  content -> {
                    content[content.length / 2] ^= 1;
                    return content;
                  }),
              recipe);
      case REPACKS_WRONG_BYTES ->
          runOn(bucket, recipe instanceof RepackRecipe repack ? fromTheStart(repack) : recipe);
      case GIVES_A_WRONG_DIGEST ->
          recipe instanceof InspectRecipe
              ? new Receipt(List.of(), new Fingerprint(1, 2, 3, 4))
              : runOn(bucket, recipe);
      case OLD -> {
        if (Frame.versionOf(recipe.encode()) > 1) {
          throw new TooOld("a scripted worker is old");
        }
        yield runOn(bucket, recipe);
      }
      case NONE_LEFT -> throw new NoWorkerLeft("scripted absence");
    };
  }

  private static Receipt runOn(ObjectStore store, Recipe recipe) throws IOException {
    return new RecipeRunner(store, 600, Runnable::run).run(recipe);
  }

  private static RepackRecipe fromTheStart(RepackRecipe recipe) {
    return new RepackRecipe(
        recipe.destination(),
        recipe.sources().stream()
            .map(
                source ->
                    new RepackRecipe.Source(
                        source.extent(),
                        source.key(),
                        source.plainBytes(),
                        source.kept().stream()
                            .map(piece -> new RepackRecipe.Piece(0, piece.length()))
                            .toList()))
            .toList(),
        recipe.outputs());
  }

  private ObjectStore spoiling(UnaryOperator<byte[]> spoil) {
    return new ForwardingObjectStore() {
      @Override
      protected ObjectStore delegate() {
        return bucket;
      }

      @Override
      public void create(String key, byte[] content) throws ObjectStoreException {
        byte[] spoiled = spoil.apply(content);
        if (spoiled != null) {
          bucket.create(key, spoiled);
        }
      }

      @Override
      public void close() {}
    };
  }

  Workers open() {
    closed = false;
    return this;
  }

  @Override
  public void close() {
    closed = true;
  }
}
