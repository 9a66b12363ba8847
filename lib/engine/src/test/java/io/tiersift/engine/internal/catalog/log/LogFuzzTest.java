package io.tiersift.engine.internal.catalog.log;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.format.FormatException;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Here the target runs on its seeds. {@code bin/fuzz} searches from them. */
class LogFuzzTest {
  static Stream<byte[]> records() {
    Changes changes = new Changes();
    changes.put(new byte[] {1, 2}, new byte[] {3});
    changes.delete(new byte[] {4});
    return Stream.concat(
            Stream.of(LogRecord.start(new LogPosition(1, 2))),
            LogRecord.ofTransaction(new LogPosition(1, 2), new LogPosition(2, 3), changes, 2)
                .stream())
        .map(LogRecord::encode);
  }

  @MethodSource("records")
  @FuzzTest(maxDuration = "30s")
  void aRecordIsRefusedOrSurvivesBeingWrittenAgain(byte[] input) throws Exception {
    LogRecord record;
    try {
      record = LogRecord.decode(input == null ? new byte[0] : input, "x");
    } catch (FormatException e) {
      assertThat(e.reason()).isNotEqualTo(FormatException.Reason.WRONG_KEY);
      return;
    }
    assertThat(LogRecord.decode(record.encode(), "x").encode()).isEqualTo(record.encode());
  }
}
