package io.tiersift.engine.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.Offers;
import io.tiersift.api.engine.OperationControl;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.CheckOptions;
import io.tiersift.engine.CheckReport;
import io.tiersift.engine.CleanOptions;
import io.tiersift.engine.CleanReport;
import io.tiersift.engine.MoveOptions;
import io.tiersift.engine.MoveReport;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.ObjectReader;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.Progress;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.objects.offer.OfferingWriter;
import io.tiersift.io.task.OrderedTasks;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Whole-object shorthand for the store's API. */
public final class StoreCalls {
  private StoreCalls() {}

  public static PutReport put(Store store, String name, byte[] content) throws IOException {
    try (ObjectWriter writer = store.create(name)) {
      writer.write(content);
      return writer.commit();
    }
  }

  /** Writes an object that is to be moved to a tier. */
  public static void putWanting(Engine engine, String tier, String name, byte[] content)
      throws IOException {
    try (IncomingObject incoming = engine.objects().openIncoming(name)) {
      incoming.write(content, 0, content.length);
      incoming.commit(ObjectId.parse(name), WriteOptions.DEFAULT.withWantedTier(tier));
    }
  }

  public static MoveReport moveWaiting(Engine engine, String tier) throws IOException {
    return engine.tiering().moveWaiting(MoveOptions.to(tier), OperationControl.NONE);
  }

  public static byte[] get(Store store, String name) throws IOException {
    try (ObjectReader reader = store.read(name)) {
      return reader.readAllBytes();
    }
  }

  public static List<String> names(Store store) throws IOException {
    return store.list("", "", Integer.MAX_VALUE).stream().map(ObjectInfo::name).toList();
  }

  /** Moves by file migration. */
  public static MoveReport move(Store store, String tier, String... names) throws IOException {
    return store.move(
        List.of(names), MoveOptions.to(tier).withMethod(MoveOptions.Method.FILE), Progress.NONE);
  }

  public static CleanReport cleanAll(Store store, String tier) throws IOException {
    return store.clean(CleanOptions.of(tier).withAll(true), Progress.NONE);
  }

  public static CleanReport cleanIncrementally(Store store, String tier) throws IOException {
    return store.clean(CleanOptions.of(tier).withAll(true).withIncremental(true), Progress.NONE);
  }

  /** Writes through offers, in tiny batches and on the calling thread. */
  public static ObjectWriter offering(Offers offers, String name) throws StoreException {
    return offering(offers, name, 1024);
  }

  public static ObjectWriter offering(Offers offers, String name, int batchBytes)
      throws StoreException {
    return new OfferingWriter(
        offers,
        offers.open(name),
        batchBytes,
        () -> new OrderedTasks(Runnable::run, 1),
        Runnable::run);
  }

  public static CheckReport checkData(Store store) throws IOException {
    return store.check(CheckOptions.defaults().withReadData(true), Progress.NONE);
  }

  /** Compares without printing megabytes when they differ. */
  public static void assertSame(byte[] actual, byte[] expected) {
    assertThat(Arrays.mismatch(actual, expected)).as("the first byte that differs").isEqualTo(-1);
  }

  /** The store has exactly these objects, they read back, and a full check finds nothing. */
  public static void assertIntact(Store store, Map<String, byte[]> objects) throws IOException {
    assertThat(names(store)).containsExactlyInAnyOrderElementsOf(objects.keySet());
    for (Map.Entry<String, byte[]> object : objects.entrySet()) {
      assertSame(get(store, object.getKey()), object.getValue());
    }
    CheckReport report = checkData(store);
    assertThat(report.isIntact()).as("%s", report).isTrue();
  }

  public static void assertFails(ThrowingCallable call, StoreException.Kind kind, String saying) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            StoreException.class, e -> assertThat(e.kind()).as(e.getMessage()).isEqualTo(kind))
        .hasMessageContaining(saying);
  }
}
