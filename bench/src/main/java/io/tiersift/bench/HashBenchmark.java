package io.tiersift.bench;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Phases;
import io.tiersift.engine.internal.env.Settings;
import io.tiersift.engine.internal.gc.hash.HashVector;
import io.tiersift.engine.internal.gc.hash.PerfectHash;
import io.tiersift.format.Fingerprint;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Builds a perfect hash vector over made-up fingerprints, and verifies that it is perfect. */
final class HashBenchmark {
  private static final long KEYS = 100_000_000;
  private static final long BUILD_BYTES = 256 << 20;

  private HashBenchmark() {}

  private static void forEachKey(Consumer<Fingerprint> visitor) {
    SplittableRandom random = new SplittableRandom(1);
    for (long i = 0; i < KEYS; i++) {
      visitor.accept(
          new Fingerprint(
              random.nextLong(), random.nextLong(), random.nextLong(), random.nextLong()));
    }
  }

  private static void forEachBatch(Consumer<List<Fingerprint>> visitor) {
    List<Fingerprint> batch = new ArrayList<>();
    forEachKey(
        key -> {
          batch.add(key);
          if (batch.size() == 1024) {
            visitor.accept(batch);
            batch.clear();
          }
        });
    visitor.accept(batch);
  }

  static void run() throws IOException {
    Environment env = Environment.real(Settings.defaults());
    Phases phases = new Phases(OperationControl.NONE);
    phases.begin("analyze", 0);
    long start = System.nanoTime();
    PerfectHash hash =
        PerfectHash.build(HashBenchmark::forEachBatch, KEYS, BUILD_BYTES, env, phases);
    double seconds = (System.nanoTime() - start) / 1e9;
    HashVector taken = new HashVector(hash);
    forEachKey(
        key -> {
          if (!taken.set(hash.slotOf(key))) {
            throw new IllegalStateException("two keys share a slot");
          }
        });
    double functionBits = 8.0 * (double) hash.sizeBytes() / KEYS;
    Figures.heading("Keys", "Function, bits a key", "With its vector", "Million keys a second");
    Figures.row(
        Long.toString(KEYS),
        Figures.decimal(functionBits, 3),
        Figures.decimal(functionBits + (double) hash.slots() / KEYS, 3),
        Figures.decimal(KEYS / seconds / 1e6, 1));
  }
}
