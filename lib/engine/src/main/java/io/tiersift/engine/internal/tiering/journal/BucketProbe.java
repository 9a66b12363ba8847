package io.tiersift.engine.internal.tiering.journal;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.engine.StoreException;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Frame;
import io.tiersift.io.task.IoRunnable;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.ObjectStoreException.Reason;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Tests that a bucket supports each operation that a unit or a replica needs, on one small object.
 */
public final class BucketProbe {
  private final UnitUrl url;
  private final ObjectStore bucket;
  private final String key;

  public BucketProbe(UnitUrl url, ObjectStore bucket, RandomGenerator random) {
    this.url = url;
    this.bucket = bucket;
    // The key is among the data containers, to test their storage class. If the probe is killed, a
    // clean sweeps such a name.
    key =
        ContainerId.random(ContainerKind.DATA, random).key()
            + ".probe"
            + ObjectStore.Entry.LEFTOVER_SUFFIX;
  }

  /**
   * Runs the tests, and returns a sentence for each finding. Throws if the bucket cannot hold a
   * unit.
   */
  public List<String> run() throws IOException {
    attempt("write", () -> bucket.create(key, content(1)));
    boolean conditional;
    try {
      attempt(
          "read",
          () ->
              require(Arrays.equals(bucket.read(key, 1, 4), Arrays.copyOfRange(content(1), 1, 5))));
      attempt("list", () -> bucket.list(key, _ -> {}));
      conditional = honoursConditions();
    } catch (IOException e) {
      removeQuietly();
      throw e;
    }
    List<ObjectStore.Deletion> deletion = new ArrayList<>();
    attempt("delete", () -> deletion.add(bucket.delete(List.of(key))));
    if (!conditional) {
      // Without conditional writes, a late write could bring back an old head, and a former owner
      // could not be fenced.
      throw new StoreException(
          StoreException.Kind.CONFLICT,
          url
              + " ignores conditional writes, which units and replicas need; use a store that honours If-Match and If-None-Match");
    }
    return List.of(
        "Writing, reading, listing and deleting are allowed.",
        "Conditional writes work.",
        switch (deletion.getFirst()) {
          case FREED -> "Deleted bytes are freed: there is no versioning or soft delete.";
          case UNKNOWN ->
              "The credentials cannot tell whether versioning or soft delete keeps deleted bytes.";
          case SOFT_DELETED ->
              "Soft delete is on, so what a clean deletes is billed until its retention ends.";
          case VERSIONS_KEPT ->
              "Versioning is on, so a clean frees nothing until a lifecycle rule expires noncurrent versions.";
        });
  }

  private boolean honoursConditions() throws IOException {
    String first =
        bucket
            .readVersioned(key)
            .orElseThrow(() -> ObjectStoreException.notFound(url.describe(key)))
            .version();
    return isRefused(() -> bucket.create(key, content(2)))
        && !isRefused(() -> bucket.replace(key, content(3), first))
        && isRefused(() -> bucket.replace(key, content(4), first));
  }

  private static boolean isRefused(IoRunnable write) throws IOException {
    try {
      write.run();
      return false;
    } catch (ObjectStoreException e) {
      if (e.reason() != Reason.CONFLICT) {
        throw e;
      }
      return true;
    }
  }

  private static void attempt(String action, IoRunnable step) throws IOException {
    try {
      step.run();
    } catch (ObjectStoreException e) {
      throw new ObjectStoreException(
          e.reason(), "a trial " + action + " failed: " + e.getMessage(), e);
    }
  }

  private void require(boolean holds) throws IOException {
    if (!holds) {
      throw new IOException(url + " returned other bytes than it was given");
    }
  }

  private void removeQuietly() {
    try {
      bucket.delete(List.of(key));
    } catch (ObjectStoreException e) {
      // The first failure is the one to report.
    }
  }

  private static byte[] content(int version) {
    return Frame.RESERVE.wrap(new byte[] {(byte) version});
  }
}
