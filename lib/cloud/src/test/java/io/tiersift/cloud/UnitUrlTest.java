package io.tiersift.cloud;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnitUrlTest {
  @ParameterizedTest
  @CsvSource({
    "file:///a/b/, file:///a/b",
    "file:///a/../my dir+1, file:///my%20dir+1",
    "s3://bucket, s3://bucket",
    "s3://bucket/a/b/, s3://bucket/a/b",
    "s3://bucket/a?region=r-1&endpoint=http%3A%2F%2F127.0.0.1:9/, s3://bucket/a?endpoint=http://127.0.0.1:9&region=r-1"
  })
  void hasOneCanonicalForm(String typed, String canonical) {
    assertThat(UnitUrl.parse(typed)).hasToString(canonical).isEqualTo(UnitUrl.parse(canonical));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/secret",
        "file://secret",
        "file:///secret%zz",
        "ftp://secret",
        "s3://",
        "s3://id:secret@bucket",
        "s3://bucket/../secret",
        "s3://bucket//secret",
        "s3://bucket?password=secret",
        "s3://bucket?endpoint=secret",
        "s3://bucket?endpoint=http://id:secret%40host"
      })
  void refusesWithoutRepeatingWhatWasTyped(String typed) {
    assertThatThrownBy(() -> UnitUrl.parse(typed))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageNotContaining("secret");
  }
}
