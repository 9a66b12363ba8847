package io.tiersift.worker;

import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.Response;
import java.util.Optional;
import org.jboss.resteasy.reactive.server.ServerRequestFilter;

/** Refuses every request without the token, before its body is read. */
final class TokenFilter {
  private final WorkerSettings settings;

  TokenFilter(WorkerSettings settings) {
    this.settings = settings;
  }

  @ServerRequestFilter(preMatching = true)
  public Optional<Response> demandToken(ContainerRequestContext request) {
    if (settings.accepts(request.getHeaderString(HttpHeaders.AUTHORIZATION))) {
      return Optional.empty();
    }
    return Optional.of(
        Response.status(Response.Status.UNAUTHORIZED)
            .header(HttpHeaders.WWW_AUTHENTICATE, "Bearer")
            .build());
  }
}
