package io.tiersift.appliance.admin.rest;

import io.smallrye.common.annotation.RunOnVirtualThread;
import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Grant;
import io.tiersift.api.admin.Rights;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.manage.SettingRules;
import io.tiersift.appliance.admin.AdminCall;
import io.tiersift.appliance.auth.AccessKeys;
import io.tiersift.appliance.gather.ShardCalls;
import io.tiersift.appliance.http.PercentEncoding;
import io.tiersift.appliance.safety.KeyExports;
import io.tiersift.engine.RotationReport;
import io.tiersift.engine.StoreException;
import jakarta.enterprise.context.RequestScoped;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.eclipse.microprofile.openapi.annotations.Operation;
import org.eclipse.microprofile.openapi.annotations.extensions.Extension;

/** Manages the limited access keys, and exports and rotates the master key. */
@Path("/")
@RequestScoped
@RunOnVirtualThread
public class KeyResource {
  private final Engine engine;
  private final AccessKeys keys;
  private final Acknowledgements acknowledgements;
  private final AdminCall call;

  KeyResource(Engine engine, AccessKeys keys, Acknowledgements acknowledgements, AdminCall call) {
    this.acknowledgements = acknowledgements;
    this.engine = engine;
    this.keys = keys;
    this.call = call;
  }

  @GET
  @Path("/keys")
  @Operation(summary = "List the limited access keys without their secrets")
  public Map<String, Rights> list() {
    Map<String, Rights> rights = new TreeMap<>();
    keys.limited().all().forEach((name, grant) -> rights.put(name, Rights.of(grant)));
    return rights;
  }

  @PUT
  @Path("/keys/{name}")
  @Operation(summary = "Set an access key")
  public Api.Warnings put(@PathParam("name") String name, Grant grant) throws IOException {
    if (name.equals(keys.root().accessKey())) {
      throw new StoreException(StoreException.Kind.CONFLICT, "that is the root's access key");
    }
    call.auditIf(keys.limited().put(name, grant), "PutKey", name);
    return acknowledgements.doneEverywhere(SettingRules.warningsOn(Rights.of(grant)));
  }

  @PUT
  @Path("/keys/{name}/rights")
  @Extension(name = OpenApiFilter.INTERNAL, value = "true", parseValue = true)
  @Operation(summary = "Change what an access key may do, and keep its secret")
  public Api.Warnings putRights(@PathParam("name") String name, Rights rights) throws IOException {
    // In one step, or it could bring back a key or a secret that has just been revoked.
    boolean hasChanged =
        keys.limited()
            .update(name, grant -> rights.withSecret(grant.secret()))
            .orElseThrow(() -> SettingRules.noSuchKey(name));
    call.auditIf(hasChanged, "PutKey", name);
    return acknowledgements.doneEverywhere(SettingRules.warningsOn(rights));
  }

  @DELETE
  @Path("/keys/{name}")
  @Operation(summary = "Remove an access key")
  public Done delete(@PathParam("name") String name) throws IOException {
    call.auditIf(keys.limited().remove(name), "DeleteKey", name);
    return acknowledgements.doneEverywhere();
  }

  @GET
  @Path("/master-key")
  @Operation(summary = "Export the master key over TLS or loopback")
  public Api.MasterKeyText exportMasterKey() throws IOException {
    if (!call.exchange().isConfidential()) {
      throw new StoreException(
          StoreException.Kind.DENIED, "the master key is sent only over TLS or loopback");
    }
    call.audit("ExportMasterKey", "");
    new KeyExports(engine).note();
    call.exchange().header("Cache-Control", "no-store");
    return new Api.MasterKeyText(engine.keys().exportKey());
  }

  @PUT
  @Path("/master-key/adopted/{name}")
  @Extension(name = OpenApiFilter.INTERNAL, value = "true", parseValue = true)
  @Operation(summary = "Seal the store and all heads under the key file that has this digest")
  public Done adoptKeyFile(@PathParam("name") String digest) throws IOException {
    if (call.spansShards()) {
      ShardCalls calls = call.shardCalls();
      calls.send(
          calls.others(), "PUT", "/master-key/adopted/" + PercentEncoding.encode(digest), null);
    }
    engine.keys().adoptKeyFile(digest);
    call.audit("AdoptMasterKey", "");
    return new Done();
  }

  @POST
  @Path("/master-key/rotate")
  @Operation(summary = "Replace the master key")
  public Api.Rotation rotateMasterKey() throws IOException {
    call.refuseWithPods(
        "cannot rotate its master key by itself; set previousKeySecretRef in its resource");
    RotationReport report = engine.keys().rotateKey();
    call.audit("RotateMasterKey", "");

    return new Api.Rotation(Objects.toString(report.retiredKeyFile(), null), report.warnings());
  }
}
