package io.tiersift.engine.internal.objects.write;

import static io.tiersift.engine.testing.StoreCalls.assertSame;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.tiersift.engine.testing.Samples;
import io.tiersift.format.Lane;
import io.tiersift.format.TreeNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Here the target runs on its seed. {@code bin/fuzz} searches from it. */
class LaneFuzzTest {
  static Stream<byte[]> archives() {
    return Stream.of(Samples.tar(Collections.nCopies(5, new byte[3]), 0));
  }

  @MethodSource("archives")
  @FuzzTest(maxDuration = "30s")
  void theLanesOfAnyStreamSpliceBackToIt(byte[] given) throws IOException {
    byte[] input = given == null ? new byte[0] : given;
    ByteArrayOutputStream spliced = new ByteArrayOutputStream();
    LaneSplitter splitter =
        new LaneSplitter(
            new LaneSplitter.Sink() {
              final ByteBuffer headers = ByteBuffer.allocate(input.length);
              final ByteBuffer data = ByteBuffer.allocate(input.length);

              @Override
              public void append(Lane lane, byte[] bytes, int offset, int length) {
                (lane == Lane.DATA ? data : headers).put(bytes, offset, length);
              }

              @Override
              public void appendStored(StoredRanges.Piece piece) {
                throw new AssertionError("nothing is reused");
              }

              @Override
              public void endSection(List<TreeNode.Run> runs) throws IOException {
                InputStream headerLane = new ByteArrayInputStream(headers.array());
                InputStream dataLane = new ByteArrayInputStream(data.array());
                for (TreeNode.Run run : runs) {
                  spliced.write(headerLane.readNBytes((int) run.headerBytes()));
                  spliced.write(dataLane.readNBytes((int) run.dataBytes()));
                }
                headers.clear();
                data.clear();
              }
            });
    for (int at = 0, step = input.length % 700 + 1; at < input.length; at += step) {
      splitter.write(input, at, Math.min(step, input.length - at));
    }
    splitter.finish();
    assertSame(spliced.toByteArray(), input);
  }
}
