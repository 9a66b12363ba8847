package io.tiersift.api.admin;

import static java.util.Objects.requireNonNull;

import java.util.Set;
import java.util.TreeSet;
import org.eclipse.microprofile.openapi.annotations.media.Schema;

/**
 * A key's secret, and what it allows. It never prints the secret.
 *
 * @param buckets names, or {@code *} for all
 */
public record Grant(
    @Schema(writeOnly = true) String secret, Set<String> buckets, Set<Permission> permissions) {
  public Grant {
    if (!requireNonNull(secret, "secret is missing").matches("[!-~]{8,256}")) {
      throw new IllegalArgumentException("a secret has 8 to 256 ASCII characters, and no space");
    }
    buckets = new TreeSet<>(requireNonNull(buckets, "buckets is missing"));
    permissions = new TreeSet<>(requireNonNull(permissions, "permissions is missing"));
  }

  public boolean covers(String bucket) {
    return buckets.contains("*") || buckets.contains(bucket);
  }

  @Override
  public String toString() {
    return permissions + " in " + buckets;
  }
}
