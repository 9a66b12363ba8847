package io.tiersift.api.engine;

import io.tiersift.engine.StoreException;
import io.tiersift.io.ByteSize;

/** Tells a write that a bucket's quota has refused from one that met a full disk. */
public final class Quotas {
  private static final class Exceeded extends Exception {}

  private Quotas() {}

  public static StoreException refusal(String bucket, long quotaBytes, long usedBytes) {
    return new StoreException(
        StoreException.Kind.FULL,
        "the write would take bucket %s past its quota of %s: it holds %s, with its old versions; have the quota raised, or remove objects and any old versions"
            .formatted(bucket, ByteSize.format(quotaBytes), ByteSize.format(usedBytes)),
        new Exceeded());
  }

  public static boolean isRefusal(StoreException failure) {
    return failure.getCause() instanceof Exceeded;
  }
}
