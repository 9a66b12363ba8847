package io.tiersift.appliance.admin.rest;

import io.smallrye.common.annotation.RunOnVirtualThread;
import io.tiersift.api.admin.Permission;
import io.tiersift.api.safety.Concern;
import io.tiersift.appliance.admin.AdminCall;
import io.tiersift.appliance.gather.Timelines;
import io.tiersift.appliance.http.PercentEncoding;
import io.tiersift.appliance.safety.Observer;
import io.tiersift.appliance.safety.Overview;
import io.tiersift.appliance.tiers.Timeline;
import io.tiersift.appliance.tiers.UnitServices;
import io.tiersift.engine.StoreException;
import jakarta.enterprise.context.RequestScoped;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;

/**
 * Gives the dashboard what it polls, and others the concerns in that. It does no long work. The
 * routes under {@code /dashboard} are no part of the API: they change with the dashboard.
 */
@Path("/")
@RequestScoped
@RunOnVirtualThread
public class DashboardResource {
  private final UnitServices units;
  private final Observer observer;
  private final AdminCall call;

  DashboardResource(UnitServices units, Observer observer, AdminCall call) {
    this.units = units;
    this.observer = observer;
    this.call = call;
  }

  @GET
  @Path("/concerns")
  @OpenTo(Audience.READERS_OF_ALL)
  @Operation(summary = "List what is wrong, what needs a look, and what would save money")
  public List<Concern> concerns() throws StoreException {
    return overview().concerns();
  }

  @GET
  @Path("/dashboard/timelines/{name}")
  @OpenTo(Audience.READERS_OF_ALL)
  @Operation(hidden = true)
  public Timeline timeline(@PathParam("name") String tier) throws StoreException {
    Timeline own = units.history().timelineOf(tier);
    String target = "/dashboard/timelines/" + PercentEncoding.encode(tier);
    // The overview says if a shard is missing.
    return call.spansShards()
        ? Timelines.sum(call.shardCalls().poll(target, Timeline.class, own).answers())
        : own;
  }

  /** Which actions the dashboard offers. Each action's own route decides whether it is allowed. */
  public record Powers(boolean runsJobs, boolean writes) {}

  @GET
  @Path("/dashboard/powers")
  @OpenTo(Audience.READERS_OF_ALL)
  @Operation(hidden = true)
  public Powers powers() {
    return new Powers(call.caller().isRoot(), call.caller().mayEverywhere(Permission.WRITE));
  }

  @GET
  @Path("/dashboard/overview")
  @OpenTo(Audience.READERS_OF_ALL)
  @Operation(hidden = true)
  public Overview overview() throws StoreException {
    return call.spansShards()
        ? Overviews.merge(
            call.shardCalls().poll("/dashboard/overview", Overview.class, ownOverview()))
        : ownOverview();
  }

  private Overview ownOverview() throws StoreException {
    return observer.overview(call.isForOneShard() ? null : call.shards().status().orElse(null));
  }
}
