package io.tiersift.appliance.admin;

import io.tiersift.appliance.auth.AccessKeys;
import io.tiersift.appliance.auth.Signed;
import io.tiersift.appliance.http.Code;
import io.tiersift.appliance.http.Endpoint;
import io.tiersift.appliance.http.Escapes;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import io.tiersift.appliance.http.Transfers;
import io.tiersift.appliance.jobs.Work;
import io.tiersift.appliance.tiers.Units;
import io.tiersift.client.Api;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.engine.UnitInfo;
import io.tiersift.engine.server.ServedStore;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Answers the admin API: to the root, and its calls on objects to limited keys too. */
public final class AdminEndpoint implements Endpoint {
  /** How the appliance is. It takes no mark and asks no bucket. */
  record Status(String version, Instant started, int buckets, List<UnitInfo> units, int openJobs) {}

  /** Which release this is, and where its store is. */
  public record Installation(String version, Path directory) {}

  private final ServedStore store;
  private final AccessKeys keys;
  private final List<Route> routes = new ArrayList<>();

  public AdminEndpoint(
      ServedStore store,
      Transfers transfers,
      AccessKeys keys,
      Units units,
      Work work,
      Duration epoch,
      Installation installation) {
    this.keys = keys;
    this.store = store;
    Instant started = Instant.now();
    routes.add(
        new Route(
            "GET",
            "/status",
            _ ->
                new Status(
                    installation.version(),
                    started,
                    store.buckets().size(),
                    store.units(),
                    work.jobs().openCount())));
    routes.addAll(new ObjectRoutes(store, transfers).routes());
    routes.addAll(new OfferRoutes(store, transfers, epoch).routes());
    routes.addAll(new RevisionRoutes(store).routes());
    routes.addAll(new StoreRoutes(store, units, work.policies()).routes());
    routes.addAll(new SettingRoutes(keys, work.policies(), work.schedules(), work.jobs()).routes());
    routes.addAll(new TierRoutes(units, work.jobs(), work.triggers(), work.share()).routes());
    routes.addAll(new DashboardRoutes(installation, units, work.jobs(), transfers).routes());
  }

  public boolean isFromRoot(HttpServerRequest request) {
    try {
      return keys.verify(
              RequestHead.parse(request.method().name(), request.uri(), request.headers()))
          .caller()
          .isRoot();
    } catch (Refusal e) {
      return false;
    }
  }

  /** Each as its method and path. */
  List<String> calls() {
    return routes.stream().map(route -> route.method() + " " + route.path()).toList();
  }

  @Override
  public void answer(Exchange exchange, Consumer<String> operation) throws IOException {
    RequestHead head = exchange.parseHead();
    Signed signed = keys.verify(head, exchange);

    String path =
        head.rawPath().startsWith(Api.ROOT) ? head.rawPath().substring(Api.ROOT.length()) : "";
    for (Route route : routes) {
      String name = route.match(head.method(), path);
      if (name != null) {
        Code.AccessDenied.unless(
            route.admits().test(signed.caller()),
            "Only the root credentials may use all of the admin API.");
        operation.accept(route.method() + " " + route.path());
        if (store.catalogLoss().isPresent()) {
          exchange.header(Api.CATALOG_INCOMPLETE_HEADER, "true");
        }
        Object answer =
            route.handler().answer(new AdminCall(exchange, head, signed, Escapes.decode(name)));
        if (answer != null) {
          exchange.answer(200, "application/json", Api.write(answer));
        }
        return;
      }
    }
    throw new StoreException(
        Kind.NOT_FOUND, "the admin API has no such call; /_/openapi lists them");
  }

  @Override
  public void refuse(Exchange exchange, IOException failure) {
    Api.Problem problem =
        switch (failure) {
          case StoreException known -> Api.Problem.of(known);
          case Refusal refusal when refusal.code().status() == 403 ->
              new Api.Problem(
                  Kind.DENIED, "the appliance refused the credentials: " + refusal.getMessage());
          case Refusal refusal
              when refusal.code() == Code.SlowDown || refusal.code() == Code.RequestTimeout ->
              new Api.Problem(Kind.BUSY, String.valueOf(refusal.getMessage()));
          case Refusal refusal when refusal.code().status() < 500 ->
              new Api.Problem(Kind.INVALID, String.valueOf(refusal.getMessage()));
          default -> new Api.Problem(Kind.UNAVAILABLE, String.valueOf(failure.getMessage()));
        };
    exchange.fail(statusOf(problem.kind()), "application/json", Api.write(problem));
  }

  private static int statusOf(Kind kind) {
    return switch (kind) {
      case INVALID -> 400;
      case DENIED -> 403;
      case NOT_FOUND -> 404;
      case CONFLICT, LOCKED, WRONG_KEY, ARCHIVED, CONDITION_FAILED -> 409;
      case DAMAGED, TOO_OLD, TOO_NEW -> 500;
      case BUSY, UNAVAILABLE, STOPPED -> 503;
      case FULL -> 507;
    };
  }
}
