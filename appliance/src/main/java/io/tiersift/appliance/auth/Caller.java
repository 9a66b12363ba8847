package io.tiersift.appliance.auth;

import io.tiersift.api.admin.Grant;
import io.tiersift.api.admin.Permission;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import java.util.Locale;

/** Whoever has signed a request. */
public record Caller(String accessKey, Grant grant, boolean isRoot) {
  public boolean may(Permission permission, String bucket) {
    return grant.covers(bucket) && grant.permissions().contains(permission);
  }

  public void require(Permission permission, String bucket) throws Refusal {
    if (!may(permission, bucket)) {
      throw ErrorCode.AccessDenied.because(
          "This access key may not "
              + (permission == Permission.BYPASS
                  ? "lift or bypass locks"
                  : permission.name().toLowerCase(Locale.ROOT))
              + " in that bucket.");
    }
  }

  public boolean mayEverywhere(Permission permission) {
    return grant.buckets().contains("*") && grant.permissions().contains(permission);
  }
}
