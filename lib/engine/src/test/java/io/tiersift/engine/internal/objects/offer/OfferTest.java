package io.tiersift.engine.internal.objects.offer;

import static io.tiersift.engine.StoreException.Kind.CONFLICT;
import static io.tiersift.engine.StoreException.Kind.INVALID;
import static io.tiersift.engine.testing.StoreCalls.assertFails;
import static io.tiersift.engine.testing.StoreCalls.cleanAll;
import static io.tiersift.engine.testing.StoreCalls.cleanIncrementally;
import static io.tiersift.engine.testing.StoreCalls.offering;
import static io.tiersift.engine.testing.StoreCalls.put;
import static io.tiersift.engine.testing.World.ACTIVE;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.Offers;
import io.tiersift.engine.ObjectWriter;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.testing.Samples;
import io.tiersift.engine.testing.StoreCalls;
import io.tiersift.engine.testing.World;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.Fingerprint;
import io.tiersift.format.Fingerprinter;
import io.tiersift.format.Lane;
import io.tiersift.format.Reference;
import io.tiersift.format.TreeNode;
import io.tiersift.io.task.IoConsumer;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class OfferTest {
  private static final byte[] STORED = Samples.noise(1, 30);
  private static final byte[] NEW = Samples.noise(2, 30);

  private World world;
  private Offers offers;

  @BeforeEach
  void open() throws IOException {
    world = World.opened(1);
    offers = world.engine().offers();
  }

  private static BatchEntry chunk(byte[] bytes, long length) {
    return new BatchEntry.Offered(
        Lane.DATA, new Reference(0, new Fingerprinter().of(0, bytes, 0, bytes.length), length));
  }

  private static BatchEntry end(long headerBytes, long dataBytes) {
    return new BatchEntry.SectionEnd(List.of(new TreeNode.Run(headerBytes, dataBytes)));
  }

  private static byte[] batch(BatchEntry... items) {
    ByteWriter out = new ByteWriter();
    List.of(items).forEach(item -> item.write(out));
    return out.toBytes();
  }

  private static byte[] pack(byte[] bytes) {
    return Pack.group(List.of(Chunk.of(bytes)));
  }

  @Test
  void anOfferedObjectIsTheSameTreeAsAnUploadedOne() throws Exception {
    Random random = new Random(1);
    for (int i = 0; i < 60; i++) {
      List<byte[]> parts =
          Stream.generate(
                  () ->
                      random.nextInt(4) == 0
                          ? new byte[2000]
                          : Samples.noise(random.nextInt(40), random.nextInt(3000)))
              .limit(i % 9)
              .toList();
      byte[] content = i % 2 == 0 ? Samples.join(parts) : Samples.tar(parts, i);
      try (ObjectWriter writer = offering(offers, "b/offered")) {
        writer.write(content);
        writer.commit();
      }
      StoreCalls.assertSame(StoreCalls.get(world.store, "b/offered"), content);
      PutReport uploaded = put(world.store, "b/uploaded", content);
      assertThat(uploaded.storedBytes()).isZero();
      assertThat(uploaded.object().etag()).isEqualTo(world.store.stat("b/offered").etag());
    }
  }

  @Test
  void onlyWhatIsLackingIsAskedForAndOnlyOnce() throws Exception {
    put(world.store, "b/old", STORED);
    String id = offers.open("b/new").id();
    byte[] batch = batch(chunk(STORED, 30), chunk(NEW, 30), chunk(NEW, 30), end(0, 90));
    assertThat(offers.offer(id, 0, batch)).containsExactly(0b010);
    offers.send(id, pack(NEW));
    assertThat(offers.offer(id, 0, batch)).isEmpty();
    assertThat(offers.commit(id, 1)).isEqualTo(offers.commit(id, 1));
    assertThat(StoreCalls.get(world.store, "b/new"))
        .isEqualTo(Samples.join(List.of(STORED, NEW, NEW)));
  }

  private void assertRefused(String saying, IoConsumer<String> steps) throws IOException {
    String id = offers.open("b/new").id();
    assertFails(
        () -> {
          steps.accept(id);
          offers.commit(id, 1);
        },
        INVALID,
        saying);
    assertFails(() -> offers.commit(id, 1), INVALID, saying);
    assertThat(world.engine().objects().find(ObjectId.parse("b/new"))).isEmpty();
  }

  @Test
  void nothingThatASourceClaimsIsBelieved() throws Exception {
    put(world.store, "b/old", STORED);
    put(world.store, "b/tree", Samples.noise(3, 500));
    Fingerprint node =
        new Namespace(world.engine().tiers().domain(ACTIVE).catalog(), world.env.clock())
            .get(ObjectId.parse("b/tree"))
            .root()
            .fingerprint();

    assertRefused(
        "no bytes have come", id -> offers.offer(id, 0, batch(chunk(NEW, 30), end(0, 30))));
    assertRefused(
        "no bytes have come",
        id -> {
          offers.offer(id, 0, batch(chunk(NEW, 30), end(0, 30)));
          offers.send(id, pack(Samples.noise(9, 30)));
        });
    assertRefused(
        "no bytes have come",
        id -> {
          offers.offer(id, 0, batch(chunk(NEW, 30), chunk(NEW, 29), end(0, 59)));
          offers.send(id, pack(NEW));
        });
    assertRefused(
        "data of its length", id -> offers.offer(id, 0, batch(chunk(STORED, 31), end(0, 31))));
    for (int length = 1; length <= 512; length++) {
      byte[] posing =
          batch(new BatchEntry.Offered(Lane.DATA, new Reference(0, node, length)), end(0, length));
      assertRefused("data of its length", id -> offers.offer(id, 0, posing));
    }
    assertRefused(
        "longer than its lanes", id -> offers.offer(id, 0, batch(chunk(STORED, 30), end(1, 29))));
    assertRefused(
        "shorter than its lanes", id -> offers.offer(id, 0, batch(chunk(STORED, 30), end(0, 29))));
    assertRefused("has not ended", id -> offers.offer(id, 0, batch(chunk(STORED, 30))));
    assertRefused("past its limit", id -> offers.offer(id, 0, batch(chunk(NEW, 513))));
    assertRefused(
        "0 batches, not 1", id -> offers.offer(id, 1, batch(chunk(STORED, 30), end(0, 30))));
    assertRefused("0 batches, not 1", _ -> {});
  }

  @Test
  void aChangedBatchOrPackIsRefusedOrHarmless() throws Exception {
    Random random = new Random(1);
    for (int i = 0; i < 600; i++) {
      byte[] content = Samples.noise(i, 30);
      List<byte[]> messages = List.of(batch(chunk(content, 30), end(0, 30)), pack(content));
      byte[] victim = messages.get(i % 2);
      victim[random.nextInt(victim.length)] ^= (byte) (1 << random.nextInt(8));
      String id = offers.open("b/k").id();
      try {
        offers.offer(id, 0, messages.getFirst());
        offers.send(id, messages.getLast());
        offers.commit(id, 1);
        assertThat(StoreCalls.get(world.store, "b/k")).isEqualTo(content);
      } catch (StoreException e) {
        assertThat(e.kind()).as(e.getMessage()).isEqualTo(INVALID);
      }
    }
  }

  @Test
  void anAddressLastsForItsEpochAndTheNextOrForAsLongAsItIsRenewed() throws Exception {
    cleanIncrementally(world.store, ACTIVE);
    put(world.store, "b/old", STORED);
    List<String> ids = List.of(offers.open("b/renewed").id(), offers.open("b/silent").id());
    for (String id : ids) {
      assertThat(offers.offer(id, 0, batch(chunk(STORED, 30), end(0, 30)))).isEmpty();
    }
    world.store.remove(List.of("b/old"));
    for (int epoch = 0; epoch < 5; epoch++) {
      world.engine().advanceEpoch();
      cleanIncrementally(world.store, ACTIVE);
      cleanAll(world.store, ACTIVE);
      offers.renew(ids.getFirst());
    }
    offers.commit(ids.getFirst(), 1);
    assertFails(() -> offers.commit(ids.getLast(), 1), CONFLICT, "silent for a whole epoch");
    StoreCalls.assertIntact(world.store, Map.of("b/renewed", STORED));
  }

  @Test
  void aDeadSourceHoldsNothingBackAfterTwoEpochs() throws Exception {
    offering(offers, "b/dead").write(Samples.noise(1, 40_000));
    world.engine().advanceEpoch();
    cleanAll(world.store, ACTIVE);
    assertThat(world.containerBytes(ACTIVE)).isGreaterThan(20_000);
    world.engine().advanceEpoch();
    cleanAll(world.store, ACTIVE);
    assertThat(world.containerBytes(ACTIVE)).isZero();
    assertThat(world.engine().cleaning().removals(ACTIVE))
        .as("so that a clean follows")
        .isPositive();
  }

  @Test
  void manyOffersTakeTurnsAtBuffering() throws Exception {
    Map<String, byte[]> objects = new TreeMap<>();
    Map<String, ObjectWriter> writers = new TreeMap<>();
    for (int i = 0; i < 16; i++) {
      objects.put("b/" + i, Samples.noise(i % 12, 30_000));
      writers.put("b/" + i, offering(offers, "b/" + i));
    }
    assertFails(() -> offers.open("b/more"), StoreException.Kind.BUSY, "too many");
    for (int at = 0; at < 30_000; at += 5000) {
      for (String name : objects.keySet()) {
        writers.get(name).write(objects.get(name), at, 5000);
      }
      cleanAll(world.store, ACTIVE);
    }
    for (ObjectWriter writer : writers.values()) {
      writer.commit();
    }
    StoreCalls.assertIntact(world.store, objects);
  }
}
