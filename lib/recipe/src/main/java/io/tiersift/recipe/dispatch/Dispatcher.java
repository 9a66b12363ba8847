package io.tiersift.recipe.dispatch;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.FormatException;
import io.tiersift.format.Receipt;
import io.tiersift.format.Recipe;
import io.tiersift.format.wire.WorkerProtocol;
import io.tiersift.io.Causes;
import io.tiersift.io.net.HttpUrl;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.recipe.Workers;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.NoRouteToHostException;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Predicate;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.apache.hc.client5.http.ConnectTimeoutException;
import org.jspecify.annotations.Nullable;

/** Spreads recipes over every address of some URLs, and looks those up again while it works. */
public final class Dispatcher implements Workers {
  private static final long POLL_MILLIS = 100;

  /** Finds the addresses of a host. */
  public interface Resolver {
    List<InetAddress> resolve(String host) throws UnknownHostException;
  }

  private final class Claim implements Answer {
    final Replicas.Replica by;
    private final Receipt receipt;

    Claim(Replicas.Replica by, Receipt receipt) {
      this.by = by;
      this.receipt = receipt;
    }

    @Override
    public Receipt receipt() {
      return receipt;
    }

    @Override
    public void accept() {
      replicas.succeeded(by);
    }

    @Override
    public Answer askAgain(Recipe recipe) throws IOException {
      return dispatch(recipe, by::equals);
    }

    @Override
    public IOException reject(String why) {
      return fault(by, why);
    }
  }

  private final List<URI> urls;
  private final Network network;
  private final Resolver resolver;
  private final Replicas replicas;
  private final StallClock clock;
  private final WorkerConnections connections;
  private final Map<URI, List<Address>> known = new LinkedHashMap<>();
  private final Thread lookups;

  /**
   * Returns a factory of dispatchers that reach each unit's workers with that unit's network
   * settings.
   */
  public static Workers.Factory through(Function<UnitUrl, Network> networks) {
    return (urls, token, unit, withKeys) ->
        new Dispatcher(
            urls,
            token,
            unit,
            withKeys,
            networks.apply(unit),
            host -> List.of(InetAddress.getAllByName(host)),
            WorkerTimeouts.USUAL);
  }

  public Dispatcher(
      List<String> urls,
      @Nullable String token,
      UnitUrl unit,
      boolean withKeys,
      Network network,
      Resolver resolver,
      WorkerTimeouts timeouts)
      throws IOException {
    this.urls = urls.stream().map(url -> HttpUrl.parse("a worker's URL", url)).toList();
    this.network = network;
    this.resolver = resolver;
    String authorization = WorkerProtocol.authorization(token);
    replicas = new Replicas(timeouts);
    clock = new StallClock(timeouts);
    for (Address address : lookUp()) {
      if (withKeys && !address.isConfidential()) {
        throw new IllegalArgumentException(notConfidential(address));
      }
    }
    connections = new WorkerConnections(authorization, unit, network);
    lookups =
        Thread.startVirtualThread(
            () -> {
              try {
                while (!replicas.isClosed()) {
                  Thread.sleep(timeouts.betweenLookups());
                  var _ = lookUp();
                }
              } catch (InterruptedException | IOException e) {
                // Closed. A bad proxy setting would have failed the first lookup.
              }
            });
  }

  private Set<Address> lookUp() throws IOException {
    Set<Address> addresses = new LinkedHashSet<>();
    for (URI url : urls) {
      List<Address> byName = List.of(new Address(url, null));
      boolean direct =
          network.proxyFor(url) == null || url.getHost().matches("localhost|127\\.[0-9.]+|\\[::1]");
      try {
        known.put(
            url,
            direct
                ? resolver.resolve(url.getHost()).stream().map(ip -> new Address(url, ip)).toList()
                : byName);
      } catch (UnknownHostException e) {
        // A hiccup of DNS must not take away workers that are known.
      }
      addresses.addAll(known.getOrDefault(url, byName));
    }
    replicas.relist(addresses);
    return addresses;
  }

  @Override
  public Answer run(Recipe recipe, @Nullable Answer notBy) throws IOException {
    return dispatch(recipe, replica -> !(notBy instanceof Claim claim && claim.by.equals(replica)));
  }

  private Answer dispatch(Recipe recipe, Predicate<Replicas.Replica> wanted) throws IOException {
    byte[] body = recipe.encode();
    Predicate<Replicas.Replica> asked = wanted;
    Replicas.Replica reportedDamage = null;
    while (true) {
      Replicas.Replica replica = replicas.acquire(asked);
      try {
        if (recipe.carriesKeys() && !replica.address.isConfidential()) {
          throw fault(replica, "was passed over: " + notConfidential(replica.address));
        }
        Receipt receipt = send(body, recipe.carriesKeys(), replica);
        if (receipt != null) {
          replicas.answered(replica);
          if (reportedDamage != null) {
            replicas.failed(
                reportedDamage, reportedDamage.address + " took sound regions for corrupt");
          }
          return new Claim(replica, receipt);
        }
      } catch (FormatException e) {
        // The damage may be in that worker's memory or link. It has written nothing.
        asked = wanted.and(other -> !other.equals(replica));
        if (reportedDamage != null || !replicas.hasHealthy(asked)) {
          throw e;
        }
        reportedDamage = replica;
      } finally {
        replicas.release(replica);
      }
    }
  }

  /**
   * Sends a recipe to one worker, and returns its receipt, or null if the worker did not start on
   * the recipe.
   */
  private @Nullable Receipt send(byte[] recipe, boolean hasKeys, Replicas.Replica replica)
      throws IOException {
    long start = System.nanoTime();
    WorkerConnections.Reply reply =
        await(connections.post(replica.address, recipe), replica, start);
    if (reply == null) {
      return null;
    }
    if (hasKeys
        && reply.status() == WorkerProtocol.BAD_RECIPE_STATUS
        && reply.text().contains(WorkerProtocol.TOO_NEW_TEXT)) {
      throw new TooOld(
          replica.address + " is of an older release, which cannot split today's regions");
    }
    switch (reply.status()) {
      case 200 -> {
        clock.finishedAfter(System.nanoTime() - start);
        try {
          return Receipt.decode(reply.body());
        } catch (FormatException e) {
          throw fault(replica, "is no worker of this release: " + e.getMessage());
        }
      }
      case WorkerProtocol.BUSY_STATUS -> {
        if (hasKeys && !reply.text().equals(WorkerProtocol.BUSY_TEXT)) {
          // A proxy also answers 503 for a worker that has begun, and no key may seal twice.
          throw fault(replica, "is unavailable");
        }
        replicas.refused(replica);
      }
      case 401 ->
          replicas.failed(
              replica,
              "%s refused the token; give both sides the same %s"
                  .formatted(replica.address, WorkerProtocol.TOKEN_VARIABLE));
      case WorkerProtocol.DAMAGED_SOURCE_STATUS ->
          throw FormatException.corrupt(
              "a container that " + replica.address + " read", reply.text());
      default -> throw fault(replica, "answered HTTP " + reply.status() + ": " + reply.text());
    }
    return null;
  }

  /**
   * Waits for a worker's reply, and gives up if the worker stalls. Returns null if no connection
   * was made.
   */
  private WorkerConnections.@Nullable Reply await(
      Future<WorkerConnections.Reply> reply, Replicas.Replica replica, long start)
      throws IOException {
    try {
      while (!replicas.isClosed()) {
        try {
          return reply.get(POLL_MILLIS, TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
          long waited = System.nanoTime() - start;
          if (clock.isStalledAfter(waited)) {
            clock.gaveUpOn(start);
            replicas.stalled(replica, waited);
            throw fault(
                replica, "did not answer in " + TimeUnit.NANOSECONDS.toSeconds(waited) + " s");
          }
        }
      }
      throw new IOException("the clean has stopped");
    } catch (InterruptedException e) {
      throw ObjectStoreException.interrupted();
    } catch (ExecutionException e) {
      String cause = Causes.rootMessage(e);
      String why =
          switch (e.getCause()) {
            case SSLHandshakeException _, SSLPeerUnverifiedException _ ->
                "TLS failed (%s); if its CA is private, name the PEM file in %s"
                    .formatted(cause, Network.CA_VARIABLE);
            case UnknownHostException _ -> "its name is not known";
            case ConnectException _, NoRouteToHostException _, ConnectTimeoutException _ ->
                "no connection; check that it is running";
            case null, default -> throw fault(replica, "broke off (" + cause + ")");
          };
      replicas.failed(replica, "cannot reach " + replica.address + ": " + why);
      return null;
    } finally {
      reply.cancel(true);
    }
  }

  private Fault fault(Replicas.Replica replica, String what) {
    String message = replica.address + " " + what;
    replicas.failed(replica, message);
    return new Fault(message);
  }

  private static String notConfidential(Address address) {
    return "recipes with keys travel only over TLS or loopback, and "
        + address.url()
        + " is neither; use https://, or --chunk-level wan";
  }

  @Override
  public void close() {
    replicas.close();
    lookups.interrupt();
    connections.close();
  }
}
