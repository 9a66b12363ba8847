package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.jr.ob.JSON;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.Policy;
import io.tiersift.engine.Progress;
import io.tiersift.engine.Store;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.io.disk.Disk;
import io.tiersift.io.task.IoRunnable;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;

/**
 * Measures everyday operations in a small store and in one with a hundred times the objects, and
 * then recovers each store's unit.
 */
final class RoutineBenchmark {
  private static final int OBJECT_BYTES = 256;
  private static final int REPEATS = 100;
  private static final List<String> OPERATIONS =
      List.of(
          "PUT",
          "Scrape",
          "Policy run",
          "Move of one object",
          "Delete",
          "Incremental clean of the unit",
          "Incremental clean of the active tier");
  private static final List<Policy> POLICIES =
      List.of(
          Policy.expire("few/", Duration.ofDays(30)),
          Policy.move("few/", Duration.ofDays(7), MoveOptions.to(Site.UNIT)));

  /** The sum of the costs of an operation's repeats. */
  private record Cost(long cpuNanos, long bucketBytes) {
    Cost plus(Cost other) {
      return new Cost(cpuNanos + other.cpuNanos, bucketBytes + other.bucketBytes);
    }
  }

  private final Site site;
  private final int objects;
  private final LongAdder dataBytesRead = new LongAdder();
  private final Map<String, Cost> costs = new HashMap<>();
  private final List<String> bulk = new ArrayList<>();

  private RoutineBenchmark(Site site, int objects) {
    this.site = site;
    this.objects = objects;
  }

  static void run(WorkDirectory work) throws IOException, InterruptedException {
    // The first run only warms the JVM up.
    var _ = measure(20_000, work);
    RoutineBenchmark small = measure(20_000, work);
    RoutineBenchmark large = measure(2_000_000, work);
    Figures.heading(
        "Operation",
        "CPU ms, at 20,000",
        "At 2 million",
        "Ratio",
        "Bucket bytes, at 20,000",
        "At 2 million");
    for (String operation : OPERATIONS) {
      Cost few = requireNonNull(small.costs.get(operation));
      Cost many = requireNonNull(large.costs.get(operation));
      Figures.row(
          operation,
          Figures.decimal((double) few.cpuNanos() / 1e6 / REPEATS, 2),
          Figures.decimal((double) many.cpuNanos() / 1e6 / REPEATS, 2),
          Figures.decimal((double) many.cpuNanos() / (double) few.cpuNanos(), 2),
          Long.toString(few.bucketBytes() / REPEATS),
          Long.toString(many.bucketBytes() / REPEATS));
    }
    Figures.heading(
        "Objects",
        "Moving all, s",
        "Bytes read for each stored",
        "Recovery in a 256 MiB heap, s",
        "Its peak resident memory, MiB");
    List.of(small, large).forEach(run -> Figures.row(run.bulk.toArray(String[]::new)));
  }

  private static RoutineBenchmark measure(int objects, WorkDirectory work)
      throws IOException, InterruptedException {
    try (Site site = new Site(work.fresh("site"), Link.to(Site.s3()))) {
      RoutineBenchmark run = new RoutineBenchmark(site, objects);
      try (SmallChunkStore store = new SmallChunkStore(site.store(), run.countingEnvironment())) {
        run.fill(store);
        for (int i = 0; i < 2 * REPEATS; i++) {
          if (i == REPEATS) {
            // By now the databases have compacted what the filling has left.
            run.costs.clear();
          }
          run.repeat(store, i);
        }
      }
      run.recover();
      return run;
    }
  }

  /**
   * Returns the usual environment, with a disk that counts the bytes that are read from data
   * containers.
   */
  private Environment countingEnvironment() {
    Environment real = Environment.real(Settings.defaults());
    InvocationHandler counting =
        (_, method, arguments) -> {
          try {
            Object result = method.invoke(real.disk(), arguments);
            if (result instanceof byte[] bytes
                && arguments[0].toString().contains("/active/data/")) {
              dataBytesRead.add(bytes.length);
            }
            return result;
          } catch (InvocationTargetException e) {
            throw requireNonNull(e.getCause());
          }
        };
    Disk disk =
        (Disk)
            Proxy.newProxyInstance(
                Disk.class.getClassLoader(), new Class<?>[] {Disk.class}, counting);
    return real.with(disk);
  }

  /**
   * Leaves the objects in the unit, and as many in the active tier. Their names are not in the
   * order of their writing.
   */
  private void fill(SmallChunkStore store) throws IOException {
    store.api().addUnit(Site.UNIT, site.urlThrough(site.link.url()));
    store.putSmall(
        objects, OBJECT_BYTES, number -> "moved/" + Integer.toHexString(Integer.reverse(number)));
    long storedBytes = store.engine().cleaning().figuresOf(Store.ACTIVE_TIER).liveBytes();
    long start = System.nanoTime();
    if (store.api().move(List.of("moved/"), MoveOptions.to(Site.UNIT), Progress.NONE).moved().size()
        != objects) {
      throw new IOException("not all objects were moved");
    }
    bulk.addAll(
        List.of(
            Integer.toString(objects),
            Figures.decimal((double) (System.nanoTime() - start) / 1e9, 1),
            Figures.decimal((double) dataBytesRead.sum() / (double) storedBytes, 2)));
    store.putSmall(
        objects, OBJECT_BYTES, number -> "local/" + Integer.toHexString(Integer.reverse(number)));
    // A tier's first incremental clean builds its counts.
    for (String tier : List.of(Store.ACTIVE_TIER, Site.UNIT)) {
      var _ = store.clean(CleanOptions.of(tier).withIncremental(true));
    }
  }

  private void repeat(SmallChunkStore store, int round) throws IOException {
    String name = "few/" + round;
    Iterator<String> operation = OPERATIONS.iterator();
    time(operation.next(), () -> store.putNoise(name, round, 2048));
    time(
        operation.next(),
        () -> {
          var _ = store.engine().integrity().health();
          for (String tier : List.of(Store.ACTIVE_TIER, Site.UNIT)) {
            var _ = store.engine().cleaning().figuresOf(tier);
          }
        });
    time(operation.next(), () -> store.api().apply(POLICIES, Progress.NONE));
    time(
        operation.next(),
        () -> store.api().move(List.of(name), MoveOptions.to(Site.UNIT), Progress.NONE));
    time(operation.next(), () -> store.api().remove(List.of(name)));
    for (String tier : List.of(Site.UNIT, Store.ACTIVE_TIER)) {
      time(
          operation.next(),
          () -> {
            CleanReport report = store.clean(CleanOptions.of(tier).withIncremental(true));
            if (!report.incremental() || report.plan().isEmpty()) {
              throw new IOException("the clean was not incremental, or found nothing: " + report);
            }
          });
    }
  }

  private void time(String operation, IoRunnable work) throws IOException {
    site.link.reset();
    long before = cpuNanos();
    work.run();
    costs.merge(
        operation,
        new Cost(cpuNanos() - before, site.link.uploadedBytes() + site.link.downloadedBytes()),
        Cost::plus);
  }

  /**
   * Returns the processor time of this process's Java threads. That leaves out the compiler and the
   * databases' compactions.
   */
  private static long cpuNanos() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    return Arrays.stream(threads.getAllThreadIds())
        .map(id -> Math.max(0, threads.getThreadCpuTime(id)))
        .sum();
  }

  private void recover() throws IOException, InterruptedException {
    Path answer = site.home.resolve("recovered.json");
    TimedProcess.Cost cost =
        new TimedProcess(
                List.of(
                    Tool.TIERSIFT.program(),
                    "recover",
                    site.urlThrough(site.link.url()),
                    "--json",
                    "--key-file",
                    site.store().resolve("key").toString()),
                Map.of(
                    "TIERSIFT_STORE",
                    site.home.resolve("recovered").toString(),
                    "TIERSIFT_MEMORY",
                    "1GiB",
                    "TIERSIFT_JAVA_OPTS",
                    "-Xmx256m"),
                site.home,
                ProcessBuilder.Redirect.PIPE,
                ProcessBuilder.Redirect.to(answer.toFile()))
            .finish();
    // The bucket has heard of the last removal with the last clean.
    if (new Site.Outcome(JSON.std.mapFrom(answer.toFile()), 0).number("objects") != objects) {
      throw new IOException("not all objects were recovered: " + Files.readString(answer));
    }
    bulk.addAll(List.of(Figures.decimal(cost.seconds(), 1), Figures.decimal(cost.peakMib(), 0)));
  }
}
