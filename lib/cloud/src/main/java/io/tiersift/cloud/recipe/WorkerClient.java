package io.tiersift.cloud.recipe;

import io.tiersift.cloud.HttpUrl;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.ObjectStoreException.Reason;
import io.tiersift.format.FormatException;
import io.tiersift.format.Recipe;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Sends recipes to workers in turn, and passes over one that fails while others remain. */
public final class WorkerClient implements RecipeRunner {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration RECIPE_TIMEOUT = Duration.ofMinutes(5);
  private static final int MAX_ANSWER_BYTES = 4096;

  private final List<URI> workers;
  private final String authorization;
  private final HttpClient http;
  private final AtomicInteger turn = new AtomicInteger();

  public WorkerClient(List<String> urls, @Nullable String token) {
    workers = urls.stream().map(url -> HttpUrl.parse("a worker's URL", url)).toList();
    if (workers.isEmpty()) {
      throw new IllegalArgumentException("no worker is named");
    }
    authorization = WorkerProtocol.authorization(token);
    http =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .connectTimeout(CONNECT_TIMEOUT)
            .build();
  }

  @Override
  public void run(Recipe recipe) throws IOException {
    byte[] body = recipe.encode();
    int first = turn.getAndIncrement();
    for (int tried = 1; ; tried++) {
      try {
        send(workers.get(Math.floorMod(first + tried, workers.size())), body);
        return;
      } catch (ObjectStoreException e) {
        if (tried == workers.size()) {
          throw e;
        }
      }
    }
  }

  private void send(URI worker, byte[] recipe) throws IOException {
    HttpResponse<String> response = post(worker, recipe);
    switch (response.statusCode()) {
      case 204 -> {}
      case 401 ->
          throw new ObjectStoreException(
              Reason.DENIED,
              "the worker at %s refused the token; give both sides the same %s"
                  .formatted(worker, WorkerProtocol.TOKEN_VARIABLE));
      case WorkerProtocol.DAMAGED_SOURCE_STATUS ->
          throw FormatException.corrupt(
              "a container that the worker at " + worker + " read", response.body().strip());
      default ->
          throw new ObjectStoreException(
              Reason.UNAVAILABLE,
              "the worker at %s answered HTTP %d: %s"
                  .formatted(worker, response.statusCode(), response.body().strip()));
    }
  }

  private HttpResponse<String> post(URI worker, byte[] recipe) throws IOException {
    HttpRequest request =
        HttpRequest.newBuilder(URI.create(worker + WorkerProtocol.RECIPES_PATH))
            .header("Authorization", authorization)
            .header("Content-Type", "application/octet-stream")
            .timeout(RECIPE_TIMEOUT)
            .POST(HttpRequest.BodyPublishers.ofByteArray(recipe))
            .build();
    try {
      return http.send(
          request,
          HttpResponse.BodyHandlers.limiting(
              HttpResponse.BodyHandlers.ofString(), MAX_ANSWER_BYTES));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting for the worker at " + worker);
    } catch (IOException e) {
      String why =
          e instanceof ConnectException ? "no connection" : ObjectStoreException.rootCause(e);
      throw new ObjectStoreException(
          Reason.UNAVAILABLE,
          "cannot reach the worker at " + worker + " (" + why + "); check that it is running",
          e);
    }
  }

  @Override
  public void close() {
    http.shutdownNow();
  }
}
