package io.tiersift.appliance;

import static java.util.Objects.requireNonNull;

import io.tiersift.appliance.http.Endpoint;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.FailureLog;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Pattern;

/**
 * Sends each request to the S3 endpoint, the admin API or the dashboard's files, on a virtual
 * thread. It comes first, since Quarkus would normalise a path and limit a body.
 */
@Singleton
final class RequestRouter {

  private static final Pattern ANONYMOUS = Pattern.compile("/_/(health(/live|/ready)?|metrics)");
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  // What a request holds while it waits for its client or its turn.
  private static final long HEAP_BYTES_PER_REQUEST = 2 << 20;

  private final ApplianceWiring wiring;
  private final Semaphore requests =
      new Semaphore(
          Math.clamp(Runtime.getRuntime().maxMemory() / HEAP_BYTES_PER_REQUEST, 32, 2048));

  RequestRouter(ApplianceWiring wiring) {
    this.wiring = wiring;
  }

  void register(@Observes Router router) {
    router.route().order(Integer.MIN_VALUE).handler(this::take);
  }

  private void take(RoutingContext context) {
    if (Exchange.resumeIfHandedOver(context)) {
      return;
    }
    HttpServerRequest request = context.request();
    String path = String.valueOf(request.path());
    boolean isAdminPath =
        (path.equals("/_") || path.startsWith("/_/"))
            && wiring.s3.bucketInHost(request.getHeader("Host")) == null;
    if (isAdminPath
        && (ANONYMOUS.matcher(path).matches()
            || (path.equals("/_/openapi") && wiring.admin.isFromRoot(request)))) {
      context.next();
      return;
    }
    Exchange exchange = new Exchange(context, PATIENCE);
    Endpoint endpoint =
        !isAdminPath ? wiring.s3 : DashboardFiles.has(path) ? wiring.dashboard : wiring.admin;
    Thread.startVirtualThread(() -> serve(endpoint, exchange));
  }

  private void serve(Endpoint endpoint, Exchange exchange) {
    long start = System.nanoTime();
    AtomicReference<String> operation = new AtomicReference<>("none");
    boolean admitted = requests.tryAcquire();
    try {
      ErrorCode.SlowDown.throwUnless(admitted, "Too many requests are under way.");
      endpoint.answer(exchange, operation::set);
      exchange.finish();
    } catch (IOException e) {
      endpoint.refuse(exchange, e);
      FailureLog.failed(exchange, e, exchange.status());
    } catch (RuntimeException | Error e) {
      endpoint.refuse(exchange, FailureLog.bug(exchange, e));
    } finally {
      if (admitted) {
        requests.release();
      }
    }
    wiring.metrics.answered(requireNonNull(operation.get()), exchange, System.nanoTime() - start);
  }
}
