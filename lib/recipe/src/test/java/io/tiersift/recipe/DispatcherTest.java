package io.tiersift.recipe;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Extent;
import io.tiersift.format.FormatException;
import io.tiersift.format.InspectRecipe;
import io.tiersift.format.Receipt;
import io.tiersift.format.Recipe;
import io.tiersift.io.net.Network;
import io.tiersift.recipe.dispatch.Dispatcher;
import io.tiersift.recipe.dispatch.WorkerTimeouts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real HTTP, to stand-ins for workers that share a port on several loopback addresses. */
class DispatcherTest {
  private static final WorkerTimeouts BRIEF =
      new WorkerTimeouts(
          ofMillis(300), ofMillis(1500), ofSeconds(20), ofMillis(1000), ofMillis(20));
  private static final Recipe RECIPE =
      new InspectRecipe(
          List.of(
              new InspectRecipe.Part(
                  new Extent(new ContainerId(ContainerKind.DATA, 1, 2), 0, 9), null, List.of())));

  private final List<StandIn> standIns = new ArrayList<>();
  private final List<InetAddress> inDns = new CopyOnWriteArrayList<>();
  private Dispatcher dispatcher;

  private final class StandIn {
    final AtomicInteger done = new AtomicInteger();
    final AtomicInteger mostAtOnce = new AtomicInteger();
    final HttpServer server;
    volatile int room = 4;
    volatile int status = 200;
    volatile long millis = 20;
    private final AtomicInteger running = new AtomicInteger();

    StandIn() throws IOException {
      InetAddress address = InetAddress.ofLiteral("127.0.0." + (standIns.size() + 1));
      server =
          HttpServer.create(new InetSocketAddress(address, standIns.isEmpty() ? 0 : port()), 256);
      server.setExecutor(Thread::startVirtualThread);
      server.createContext("/", this::answer);
      server.start();
      standIns.add(this);
      inDns.add(address);
    }

    private void answer(HttpExchange exchange) throws IOException {
      try (exchange) {
        exchange.getRequestBody().readAllBytes();
        boolean admitted = running.incrementAndGet() <= room;
        if (admitted) {
          mostAtOnce.accumulateAndGet(running.get(), Math::max);
          LockSupport.parkNanos(millis * 1_000_000);
          done.incrementAndGet();
        }
        running.decrementAndGet();
        exchange.sendResponseHeaders(admitted ? status : 503, Receipt.DONE.encode().length);
        exchange.getResponseBody().write(Receipt.DONE.encode());
      }
    }
  }

  private int port() {
    return standIns.getFirst().server.getAddress().getPort();
  }

  private void open(boolean withKeys) throws IOException {
    dispatcher =
        new Dispatcher(
            List.of("http://workers.test:" + port()),
            "token",
            UnitUrl.parse("s3://bucket"),
            withKeys,
            new Network(Map.of()),
            _ -> List.copyOf(inDns),
            BRIEF);
  }

  /** Runs recipes as a clean does, and returns how many faults it met. */
  private int run(int recipes, IntConsumer afterEach) throws Exception {
    AtomicInteger faults = new AtomicInteger();
    AtomicInteger finished = new AtomicInteger();
    Callable<Void> job =
        () -> {
          while (true) {
            try {
              dispatcher.run(RECIPE, null).accept();
              afterEach.accept(finished.incrementAndGet());
              return null;
            } catch (Workers.Fault e) {
              faults.incrementAndGet();
            }
          }
        };
    try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
      for (Future<Void> outcome : threads.invokeAll(Collections.nCopies(recipes, job))) {
        outcome.get();
      }
    }
    return faults.get();
  }

  @AfterEach
  void stop() {
    if (dispatcher != null) {
      dispatcher.close();
    }
    standIns.forEach(standIn -> standIn.server.stop(0));
  }

  @Test
  void spreadsOverEveryAddressOfANameAndTakesUpOneThatIsAdded() throws Exception {
    List<StandIn> workers = List.of(new StandIn(), new StandIn(), new StandIn());
    InetAddress late = inDns.removeLast();
    open(false);
    assertThat(
            run(
                240,
                finished -> {
                  if (finished == 20) {
                    inDns.add(late);
                  }
                }))
        .isZero();
    assertThat(workers).allMatch(worker -> worker.done.get() > 20);
    assertThat(workers.stream().mapToInt(worker -> worker.done.get()).sum()).isEqualTo(240);
  }

  @Test
  void fillsOneAddressBehindWhichCapacityGrows() throws Exception {
    StandIn balancer = new StandIn();
    balancer.millis = 100;
    open(false);
    assertThat(run(300, finished -> balancer.room = finished < 12 ? 4 : 32)).isZero();
    assertThat(balancer.mostAtOnce).hasValueGreaterThan(24);
  }

  @ParameterizedTest
  @ValueSource(strings = {"dies", "stalls", "fails", "drains"})
  void finishesThoughOneWorker(String mishap) throws Exception {
    StandIn good = new StandIn();
    StandIn bad = new StandIn();
    open(false);
    run(
        100,
        finished -> {
          if (finished == 10) {
            switch (mishap) {
              case "dies" -> bad.server.stop(0);
              case "stalls" -> bad.millis = 3_600_000;
              case "fails" -> bad.status = 502;
              default -> bad.room = 0;
            }
          }
        });
    assertThat(good.done).hasValueGreaterThan(70);
  }

  @ParameterizedTest
  @CsvSource({"401, refused the token", "502, HTTP 502", "503, busy", "0, no connection"})
  void saysWhyNoWorkerIsLeft(int status, String why) throws Exception {
    new StandIn().status = status;
    open(false);
    if (status == 0) {
      standIns.getFirst().server.stop(0);
    }
    assertThatThrownBy(() -> run(20, _ -> {}))
        .cause()
        .isInstanceOf(Workers.NoWorkerLeft.class)
        .hasMessageContaining(why)
        .hasMessageContaining("127.0.0.1");
  }

  @Test
  void aSecondOpinionComesFromAnotherWorkerUnlessThatKeepsFailing() throws Exception {
    List<StandIn> workers = List.of(new StandIn(), new StandIn());
    open(false);
    Workers.Answer first = dispatcher.run(RECIPE, null);
    var _ = dispatcher.run(RECIPE, first).askAgain(RECIPE).reject("lies");
    dispatcher.run(RECIPE, first);
    assertThat(workers).extracting(worker -> worker.done.get()).containsExactly(1, 3);
    workers.getLast().status = 401;
    dispatcher.run(RECIPE, first);
    assertThat(workers.getFirst().done).hasValue(2);
  }

  @Test
  void damageIsBelievedWhenTwoWorkersSeeIt() throws Exception {
    List<StandIn> workers = List.of(new StandIn(), new StandIn());
    workers.getFirst().status = 422;
    open(false);
    dispatcher.run(RECIPE, null).accept();
    workers.getLast().status = 422;
    assertThatThrownBy(() -> dispatcher.run(RECIPE, null)).isInstanceOf(FormatException.class);
  }

  /** It is refused before any connection, so the address is only ever a value. */
  @Test
  void keysAreNotSentInTheClearPastLoopback() throws Exception {
    var _ = new StandIn();
    inDns.add(InetAddress.ofLiteral("192.0.2.1"));
    assertThatThrownBy(() -> open(true)).hasMessageContaining("only over TLS or loopback");
  }
}
