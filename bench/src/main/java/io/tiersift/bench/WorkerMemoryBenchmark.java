package io.tiersift.bench;

import com.azure.storage.blob.BlobServiceClientBuilder;
import com.azure.storage.common.StorageSharedKeyCredential;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.Checksums;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.ContainerTable;
import io.tiersift.format.CopyRecipe;
import io.tiersift.format.Extent;
import io.tiersift.format.InspectRecipe;
import io.tiersift.format.Recipe;
import io.tiersift.format.RegionId;
import io.tiersift.format.RegionKey;
import io.tiersift.format.RegionSealer;
import io.tiersift.format.RepackRecipe;
import io.tiersift.format.SealingKey;
import io.tiersift.format.wire.WorkerProtocol;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.provider.Providers;
import io.tiersift.recipe.Workers;
import io.tiersift.recipe.dispatch.Dispatcher;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Floods a worker with the most demanding recipes that the format allows, on each provider. */
final class WorkerMemoryBenchmark {
  private static final int SENDERS = 64;
  private static final int RECIPES = 120;
  private static final int LARGE_BYTES = Recipe.MAX_REGION_BYTES - RegionKey.OVERHEAD_BYTES;

  private final Random random = new Random(1);
  private final RegionSealer sealer = new RegionSealer(SealingKey.random(random));
  private final ContainerId source = newContainer();
  private final List<RepackRecipe.Source> large = new ArrayList<>();
  private final List<CopyRecipe.Part> largeParts = new ArrayList<>();
  private final ByteBuffer container = ByteBuffer.allocate(Recipe.MAX_COPIED_BYTES);

  private WorkerMemoryBenchmark() {
    while (container.hasRemaining()) {
      byte[] plain = new byte[LARGE_BYTES];
      random.nextBytes(plain);
      RegionKey key = newKey();
      byte[] sealed = key.seal(plain, plain.length, null);
      Extent extent = new Extent(source, container.position(), sealed.length);
      container.put(sealed);
      large.add(
          new RepackRecipe.Source(
              extent, key, plain.length, List.of(new RepackRecipe.Piece(0, plain.length))));
      largeParts.add(new CopyRecipe.Part(extent, Checksums.crc32c(sealed)));
    }
  }

  static void run(WorkDirectory work) throws IOException, InterruptedException, ExecutionException {
    new BlobServiceClientBuilder()
        .endpoint(System.getenv("TIERSIFT_TEST_AZURE_ENDPOINT"))
        .credential(new StorageSharedKeyCredential("tiersift", System.getenv("AZURE_STORAGE_KEY")))
        .buildClient()
        .createBlobContainerIfNotExists("tests");
    Figures.heading("Provider", "Recipes", "Peak resident memory, MiB");
    for (Map.Entry<String, String> server :
        List.of(Map.entry("s3", "S3"), Map.entry("azure", "AZURE"), Map.entry("gs", "GCS"))) {
      String target =
          server.getKey()
              + "://tests/memory?endpoint="
              + System.getenv("TIERSIFT_TEST_" + server.getValue() + "_ENDPOINT");
      Figures.row(
          server.getKey(),
          Integer.toString(RECIPES),
          Figures.decimal(new WorkerMemoryBenchmark().flood(target, work.fresh("worker")), 0));
    }
  }

  private double flood(String target, Path home)
      throws IOException, InterruptedException, ExecutionException {
    UnitUrl url = UnitUrl.parse(target);
    try (ObjectStore bucket = Providers.open(url);
        RunningWorker worker = RunningWorker.start(target, home);
        Workers dispatcher =
            Dispatcher.through(_ -> new Network(System.getenv()))
                .open(
                    List.of(worker.url().toString()),
                    System.getenv(WorkerProtocol.TOKEN_VARIABLE),
                    url,
                    true);
        ExecutorService senders = Executors.newFixedThreadPool(SENDERS)) {
      bucket.create(source.key(), container.array());
      List<Callable<Object>> jobs = new ArrayList<>();
      for (int i = 0; i < RECIPES; i++) {
        ContainerId destination = newContainer();
        Recipe recipe = recipe(i, destination);
        jobs.add(
            () -> {
              dispatcher.run(recipe, null).accept();
              return bucket.delete(List.of(destination.key()));
            });
      }
      for (Future<Object> job : senders.invokeAll(jobs)) {
        job.get();
      }
      return TimedProcess.peakMibOf(worker.process());
    }
  }

  private Recipe recipe(int number, ContainerId destination) {
    return switch (number % 5) {
      case 0 -> new CopyRecipe(destination, largeParts);
      case 1 -> new CopyRecipe(destination, largeParts.subList(0, 4));
      case 2 ->
          new RepackRecipe(
              destination,
              large.subList(0, 16),
              Stream.generate(() -> new RepackRecipe.Output(newKey(), LARGE_BYTES, null))
                  .limit(16)
                  .toList());
      case 3 ->
          new CopyRecipe(
              destination,
              IntStream.range(0, Recipe.MAX_REGIONS)
                  .mapToObj(
                      i ->
                          new CopyRecipe.Part(
                              new Extent(source, i << 13, 1),
                              Checksums.crc32c(container.array(), i << 13, 1)))
                  .toList());
      default ->
          new InspectRecipe(
              large.stream()
                  .map(
                      region ->
                          new InspectRecipe.Part(
                              region.extent(),
                              region.key(),
                              IntStream.range(0, ContainerTable.MAX_CHUNKS / large.size())
                                  .mapToObj(chunk -> chunk == 0 ? LARGE_BYTES : 0)
                                  .toList()))
                  .toList());
    };
  }

  private ContainerId newContainer() {
    return ContainerId.random(ContainerKind.DATA, random);
  }

  private RegionKey newKey() {
    return sealer.keyOf(RegionSealer.Purpose.CHUNKS, RegionId.random(random));
  }
}
