package io.tiersift.operator.admin;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.unit.Provider;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.crds.BucketLocation;
import io.tiersift.crds.Buckets;
import io.tiersift.crds.UnitSpec;
import io.tiersift.operator.kube.Problem;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Turns a spec into the URL that the appliance and the workers take. */
public final class UnitUrls {
  private UnitUrls() {}

  public static UnitUrl of(UnitSpec spec) throws Problem {
    return of(spec, spec.options());
  }

  public static UnitUrl of(BucketLocation spec, Map<String, String> otherOptions) throws Problem {
    Map<String, @Nullable String> options = new TreeMap<>(otherOptions);
    Buckets.S3 s3 = spec.s3();
    Buckets.Azure azure = spec.azure();
    String place;
    if (s3 != null) {
      place = placeOf(Provider.S3, s3.bucket(), s3.prefix());
      options.put("region", s3.region());
      options.put("endpoint", s3.endpoint());
      options.put("class", s3.storageClass());
    } else if (azure != null) {
      place = placeOf(Provider.AZURE, azure.container(), azure.prefix());
      options.put("account", azure.account());
      options.put("endpoint", azure.endpoint());
      options.put("class", azure.storageClass());
    } else {
      Buckets.Gcs gcs = requireNonNull(spec.gcs());
      place = placeOf(Provider.GCS, gcs.bucket(), gcs.prefix());
      options.put("endpoint", gcs.endpoint());
      options.put("class", gcs.storageClass());
    }
    StringJoiner url = new StringJoiner("&", place + "?", "");
    options.forEach(
        (name, value) -> {
          if (value != null) {
            url.add(name + "=" + value.replace("%", "%25").replace("&", "%26"));
          }
        });
    try {
      return UnitUrl.parse(url.toString());
    } catch (IllegalArgumentException e) {
      throw Problem.fault("Invalid", String.valueOf(e.getMessage()));
    }
  }

  private static String placeOf(Provider provider, String bucket, @Nullable String prefix) {
    return provider.prefix() + bucket + "/" + Objects.requireNonNullElse(prefix, "");
  }
}
