package io.tiersift.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.tiersift.engine.ObjectInfo;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class KeepRulesTest {
  // Two a day, from 1 January to Wednesday, 4 March.
  private static final List<ObjectInfo> SERIES =
      IntStream.range(0, 2 * 63)
          .mapToObj(i -> Instant.parse("2026-01-01T00:00:00Z").plusSeconds(43_200L * i))
          .map(time -> new ObjectInfo(time.toString().substring(5, 13), 0, "active", time, ""))
          .toList();

  @ParameterizedTest
  @CsvSource({
    "--keep-last=3, 03-03T12 03-04T00 03-04T12",
    "--keep-daily=2, 03-03T12 03-04T12",
    "--keep-weekly=3, 02-22T12 03-01T12 03-04T12",
    "--keep-monthly=9, 01-31T12 02-28T12 03-04T12",
    "--keep-last=2 --keep-daily=0 --keep-monthly=2, 02-28T12 03-04T00 03-04T12"
  })
  void eachRuleKeepsTheNewestOfItsPeriods(String options, String kept) {
    List<ObjectInfo> unwanted =
        CommandLine.populateCommand(new KeepRules(), options.split(" "))
            .rule()
            .unwanted(SERIES, Instant.EPOCH);

    assertThat(SERIES.stream().filter(object -> !unwanted.contains(object)).map(ObjectInfo::name))
        .containsExactlyInAnyOrder(kept.split(" "));
  }
}
