package io.tiersift.appliance.admin.rest;

import io.smallrye.common.annotation.RunOnVirtualThread;
import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Permission;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.OldVersionSpace;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.api.engine.VersionInfo;
import io.tiersift.appliance.admin.AdminCall;
import io.tiersift.appliance.gather.GatheredObjects;
import io.tiersift.appliance.gather.Reports;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.engine.Estimate;
import io.tiersift.engine.ObjectInfo;
import jakarta.enterprise.context.RequestScoped;
import jakarta.ws.rs.DefaultValue;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.QueryParam;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.extensions.Extension;
import org.jspecify.annotations.Nullable;

/** The routes for the versions of objects. */
@Path("/")
@RequestScoped
@RunOnVirtualThread
public class VersionResource {
  private final Engine engine;
  private final AdminCall call;

  VersionResource(Engine engine, AdminCall call) {
    this.engine = engine;
    this.call = call;
  }

  @GET
  @Path("/versions")
  @OpenTo(Audience.ANY_KEY)
  @Operation(summary = "List up to 1000 versions and delete markers")
  public List<VersionInfo> listVersions(
      @QueryParam("prefix") @DefaultValue("") String prefix,
      @QueryParam("after") @DefaultValue("") String after,
      @QueryParam("afterVersion") @Nullable String afterVersion)
      throws IOException {
    call.require(Permission.READ, prefix);
    if (call.spansShards() && !prefix.contains("/")) {
      return new GatheredObjects(call.shardCalls()).versions(prefix, after, afterVersion);
    }
    return new StoreFacade(engine).versions().list(prefix, after, afterVersion);
  }

  @POST
  @Path("/versions/remove")
  @OpenTo(Audience.ANY_KEY)
  @Operation(summary = "Remove all of these versions for good, or none")
  public Done removeVersions(Api.VersionNames versions) throws IOException {
    List<ObjectId> objects = allowed(versions, Permission.DELETE);
    ErrorCode.InvalidArgument.throwUnless(
        objects.stream().allMatch(object -> object.version() != null), "A version is missing.");
    if (call.spansShards()) {
      return call.shardCalls()
          .passOn(namesOf(objects), "POST", "/versions/remove", versions, Done.class);
    }
    engine.objects().remove(objects);
    objects.forEach(object -> call.audit("DeleteObject", object.toString()));
    return new Done();
  }

  @POST
  @Path("/versions/undelete")
  @OpenTo(Audience.ANY_KEY)
  @Operation(summary = "Bring back deleted objects or old versions, all or none")
  public List<ObjectInfo> undelete(Api.VersionNames wanted) throws IOException {
    var _ = allowed(wanted, Permission.READ);
    List<ObjectId> objects = allowed(wanted, Permission.WRITE);
    if (call.spansShards()) {
      return List.of(
          call.shardCalls()
              .passOn(namesOf(objects), "POST", "/versions/undelete", wanted, ObjectInfo[].class));
    }
    List<ObjectInfo> restored = engine.versions().undelete(objects);
    objects.forEach(object -> call.audit("Undelete", object.toString()));
    return restored;
  }

  private static List<String> namesOf(List<ObjectId> objects) {
    return objects.stream().map(ObjectId::name).toList();
  }

  private List<ObjectId> allowed(Api.VersionNames names, Permission permission) throws IOException {
    List<ObjectId> objects = new ArrayList<>();
    for (Api.VersionName each : names.objects()) {
      objects.add(call.allowedObject(permission, each.name()).withVersion(each.version()));
    }
    return objects;
  }

  @POST
  @Path("/versions/estimate")
  @Extension(name = OpenApiFilter.INTERNAL, value = "true", parseValue = true)
  @OpenTo(Audience.READERS_OF_ALL)
  @Operation(summary = "Say what removing or moving the old versions of objects would free")
  public Estimate estimateOldVersions(Api.Selection selection) throws IOException {
    if (call.spansShards()) {
      return new GatheredObjects(call.shardCalls()).estimateOldVersions(selection);
    }
    return engine
        .versions()
        .estimateOld(selection.names(), selection.unit(), OperationControl.NONE);
  }

  @GET
  @Path("/versions/space")
  @Extension(name = OpenApiFilter.INTERNAL, value = "true", parseValue = true)
  @OpenTo(Audience.READERS_OF_ALL)
  @Operation(summary = "Measure the old versions of each tier")
  public List<OldVersionSpace> oldVersionSpace() throws IOException {
    if (call.spansShards()) {
      return call.shardCalls()
          .lists("/versions/space", OldVersionSpace[].class)
          .mergedBy(tiers -> tiers, OldVersionSpace::tier, Reports::oldVersionSpace);
    }
    return engine.versions().space(OperationControl.NONE);
  }
}
