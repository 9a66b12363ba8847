package io.tiersift.worker;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.provider.Providers;
import io.tiersift.cloud.recipe.LocalRecipeRunner;
import io.tiersift.cloud.recipe.RecipeRunner;
import io.tiersift.cloud.recipe.WorkerProtocol;
import io.tiersift.format.FormatException;
import io.tiersift.format.Recipe;
import jakarta.annotation.PreDestroy;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.util.concurrent.Semaphore;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Runs posted recipes. */
@Path(WorkerProtocol.RECIPES_PATH)
public final class RecipeResource {
  private static final Logger LOG = Logger.getLogger(RecipeResource.class);
  private static final int BAD_RECIPE = 400;
  private static final int BUCKET_FAILED = 502;

  private final ObjectStore bucket;
  private final RecipeRunner runner;
  // A running recipe takes up to twice its size in memory.
  private final Semaphore bytesInProgress = new Semaphore(Recipe.MAX_COPIED_BYTES, true);

  RecipeResource(WorkerSettings settings) {
    bucket = Providers.open(settings.target());
    runner = new LocalRecipeRunner(bucket);
  }

  @POST
  @Consumes(MediaType.APPLICATION_OCTET_STREAM)
  public Response run(byte @Nullable [] body) {
    Recipe recipe;
    try {
      recipe = Recipe.decode(body == null ? new byte[0] : body);
    } catch (FormatException e) {
      return refuse(BAD_RECIPE, e.getMessage());
    }
    bytesInProgress.acquireUninterruptibly(recipe.sizeBytes());
    try {
      runner.run(recipe);
      LOG.infof(
          "%s %d regions, %d bytes",
          recipe.destination() == null ? "verified" : "wrote " + recipe.destination() + " from",
          recipe.ranges().size(),
          recipe.sizeBytes());
      return Response.noContent().build();
    } catch (FormatException e) {
      return refuse(WorkerProtocol.DAMAGED_SOURCE_STATUS, e.getMessage());
    } catch (IOException e) {
      boolean missing =
          e instanceof ObjectStoreException failure
              && failure.reason() == ObjectStoreException.Reason.NOT_FOUND;
      return refuse(
          BUCKET_FAILED, e.getMessage() + (missing ? "; is the worker's target this unit?" : ""));
    } finally {
      bytesInProgress.release(recipe.sizeBytes());
    }
  }

  private static Response refuse(int status, @Nullable String why) {
    LOG.warn(why);
    return Response.status(status).type(MediaType.TEXT_PLAIN).entity(why).build();
  }

  @PreDestroy
  void close() {
    bucket.close();
  }
}
