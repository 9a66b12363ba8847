package io.tiersift.appliance.s3;

import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import java.math.BigInteger;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A range of an object's bytes. */
record ByteRange(long offset, long length) {
  private static final Pattern RANGE = Pattern.compile("bytes=([0-9]*)-([0-9]*)");

  /**
   * Parses a {@code Range} header for an object of some size. Returns null for a header that HTTP
   * says to ignore, such as one with several ranges.
   */
  static @Nullable ByteRange parse(@Nullable String header, long size) throws Refusal {
    Matcher range = RANGE.matcher(String.valueOf(header));
    if (!range.matches() || (range.group(1) + range.group(2)).isEmpty()) {
      return null;
    }
    boolean isSuffix = range.group(1).isEmpty();
    long first = isSuffix ? Math.max(0, size - number(range.group(2))) : number(range.group(1));
    long last = isSuffix || range.group(2).isEmpty() ? Long.MAX_VALUE : number(range.group(2));
    if (last < first) {
      return null;
    }
    if (first >= size) {
      throw ErrorCode.InvalidRange.because(
              "The range starts past the end of the object, which has " + size + " bytes.")
          .withDetail("RangeRequested", range.group())
          .withDetail("ActualObjectSize", size);
    }
    return new ByteRange(first, Math.min(last, size - 1) - first + 1);
  }

  static ByteRange ofPart(long number, ObjectMetadata object) throws Refusal {
    List<Long> stated = PartSizes.of(object);
    List<Long> sizes = stated.isEmpty() ? List.of(object.info().sizeBytes()) : stated;
    ErrorCode.InvalidPartNumber.throwUnless(
        number >= 1 && number <= sizes.size(), "The object has no such part.");
    return new ByteRange(
        sizes.stream().limit(number - 1).mapToLong(Long::longValue).sum(),
        sizes.get((int) number - 1));
  }

  private static long number(String digits) {
    return new BigInteger(digits).min(BigInteger.valueOf(Long.MAX_VALUE)).longValue();
  }
}
