package io.tiersift.appliance.admin.rest;

import io.smallrye.common.annotation.RunOnVirtualThread;
import io.tiersift.api.admin.Scale;
import io.tiersift.api.admin.ShardsStatus;
import io.tiersift.appliance.admin.AdminCall;
import io.tiersift.appliance.admin.Membership;
import jakarta.enterprise.context.RequestScoped;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import java.io.IOException;
import org.eclipse.microprofile.openapi.annotations.Operation;

/** Says which pod has which shard, and changes how many there are. Each PUT may be repeated. */
@Path("/")
@RequestScoped
@RunOnVirtualThread
public class PodResource {
  private final Membership membership;
  private final AdminCall call;

  PodResource(Membership membership, AdminCall call) {
    this.membership = membership;
    this.call = call;
  }

  @GET
  @Path("/shards")
  @Operation(summary = "Which pod owns and follows each shard")
  public ShardsStatus status() throws IOException {
    return membership.require().status();
  }

  /** Sets the numbers of pods and shards. It is the operator's own, since that starts the pods. */
  @PUT
  @Path("/shards")
  @Operation(hidden = true)
  public Done scale(Scale scale) throws IOException {
    call.auditIf(membership.require().scale(scale), "PutShards", "");
    return new Done();
  }
}
