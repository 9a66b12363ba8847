package io.tiersift.files.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.files.posix.Device;
import io.tiersift.files.posix.FileType;
import io.tiersift.files.posix.Name;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;

class TarReaderTest {
  private static Name name(RandomGenerator random) {
    byte[] bytes = new byte[random.nextInt(1, 1 << random.nextInt(1, 11))];
    random.nextBytes(bytes);
    return new Name("n" + new String(bytes, ISO_8859_1).replaceAll("[\0/]", "_"));
  }

  private static Entry entry(RandomGenerator random) {
    boolean isLink = random.nextBoolean();
    return new Entry(
        name(random),
        isLink ? FileType.SYMLINK : FileType.FILE,
        random.nextInt(010000),
        random.nextLong(1L << random.nextInt(33)),
        random.nextLong(1L << 22),
        Instant.ofEpochSecond(
            random.nextLong(-(1L << 35), 1L << 35),
            random.nextLong(2) * random.nextInt(1_000_000_000)),
        isLink ? 0 : random.nextLong(1L << random.nextInt(40)),
        isLink ? name(random) : Name.ROOT,
        Device.NONE,
        new TreeMap<>(random.nextBoolean() ? Map.of() : Map.of(name(random), name(random))),
        "c".repeat(random.nextInt(120)));
  }

  private static Member read(byte[] headers) throws IOException {
    byte[] padded = Arrays.copyOf(headers, 1 << 16);
    return new TarReader(
            (offset, into) -> {
              if (offset + into.length <= padded.length) {
                System.arraycopy(padded, (int) offset, into, 0, into.length);
              }
            },
            1L << 41)
        .next();
  }

  @Test
  void anyEntryReadsBack() throws IOException {
    RandomGenerator random = new SplittableRandom(1);
    for (int i = 0; i < 3000; i++) {
      Entry entry = entry(random);
      assertThat(read(Headers.of(entry, entry.size(), false)).entry()).isEqualTo(entry);
    }
  }

  @Test
  void spoiltHeadersAreReadOrRefused() throws IOException {
    RandomGenerator random = new SplittableRandom(2);
    int refused = 0;
    for (int i = 0; i < 10_000; i++) {
      byte[] headers = Headers.of(entry(random), 1024, random.nextBoolean());
      for (int faults = random.nextInt(1, 30); faults > 0; faults--) {
        headers[random.nextInt(Math.min(700, headers.length))] =
            (byte) "0179-=\n .\377\0".charAt(random.nextInt(11));
      }
      Block first = new Block(headers, 0).put(Block.Field.CHECKSUM, "\0".repeat(8));
      first.seal("xxxxgLKS0".charAt(random.nextInt(9)));
      try {
        Member member = read(headers);
        if (member != null) {
          SparseMap.of(member, new ByteArrayInputStream(headers));
        }
      } catch (TarFormatException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1000, 9990);
  }
}
