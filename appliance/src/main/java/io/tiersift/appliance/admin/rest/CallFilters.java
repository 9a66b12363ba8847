package io.tiersift.appliance.admin.rest;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.admin.Api;
import io.tiersift.appliance.admin.AdminCall;
import io.tiersift.appliance.admin.AdminEndpoint;
import io.tiersift.appliance.admin.Problems;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.FailureLog;
import io.tiersift.appliance.http.Refusal;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.context.RequestScoped;
import jakarta.enterprise.inject.Produces;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ResourceInfo;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.lang.reflect.Method;
import java.lang.reflect.Parameter;
import org.jboss.resteasy.reactive.server.ServerExceptionMapper;
import org.jboss.resteasy.reactive.server.ServerRequestFilter;
import org.jboss.resteasy.reactive.server.ServerResponseFilter;

/**
 * Does what every JSON route needs before and after its resource: it checks who is calling, and
 * turns failures into the API's problems.
 */
public class CallFilters {
  private final AdminCall call;

  CallFilters(AdminCall call) {
    this.call = call;
  }

  /**
   * Gives resources the request that {@link AdminEndpoint} has verified. One that did not come
   * through there has none, and fails.
   */
  @Produces
  @RequestScoped
  static AdminCall currentCall(RoutingContext context) {
    return (AdminCall) requireNonNull(Exchange.attachmentOf(context));
  }

  @ServerRequestFilter
  public void admit(ResourceInfo resource, ContainerRequestContext request) throws IOException {
    Method route = resource.getResourceMethod();
    OpenTo open = route.getAnnotation(OpenTo.class);
    if (open != null && open.value() == Audience.SHARDS && !call.isForOneShard()) {
      throw Problems.noSuchCall();
    }
    ErrorCode.AccessDenied.throwUnless(
        (open == null ? Audience.ROOT : open.value()).includes(call.caller()),
        "This call needs the root credentials.");
    call.matched(route.getAnnotation(Path.class).value());
    requireWholeNumbers(route);
    request.setEntityStream(call.jsonBody());
  }

  /**
   * Refuses a bad number with its parameter's name. Quarkus would take a negative or empty one, and
   * answer 404 to the rest.
   */
  private void requireWholeNumbers(Method route) throws Refusal {
    for (Parameter parameter : route.getParameters()) {
      QueryParam query = parameter.getAnnotation(QueryParam.class);
      if (query != null && parameter.getType() == long.class) {
        var _ = call.head().number(query.value(), 0);
      }
    }
  }

  @ServerResponseFilter
  public void answerInJson(ContainerResponseContext response) {
    response.getHeaders().putSingle(HttpHeaders.CONTENT_TYPE, MediaType.APPLICATION_JSON);
  }

  @ServerExceptionMapper
  public Response refuse(Throwable thrown) {
    IOException failure =
        switch (thrown) {
          case IOException known -> known;
          case WebApplicationException unmatched when unmatched.getResponse().getStatus() < 500 ->
              Problems.noSuchCall();
          default -> FailureLog.bug(call.exchange(), thrown);
        };
    Api.Problem problem = Problems.of(failure);
    int status = Problems.statusOf(problem);
    FailureLog.failed(call.exchange(), failure, status);
    return Response.status(status).entity(problem).type(MediaType.APPLICATION_JSON).build();
  }
}
