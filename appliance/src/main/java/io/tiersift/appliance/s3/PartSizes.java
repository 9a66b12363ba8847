package io.tiersift.appliance.s3;

import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.ObjectMetadata;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;

/**
 * The sizes of the parts that an object came in, kept as runs such as {@code 8388608*162,4096*1}.
 */
final class PartSizes {
  static final String ATTRIBUTE = "parts";

  private PartSizes() {}

  static String encode(List<MultipartUploads.Part> parts) {
    StringJoiner runs = new StringJoiner(",");
    for (int from = 0, to = 0; from < parts.size(); from = to) {
      while (to < parts.size() && parts.get(to).sizeBytes() == parts.get(from).sizeBytes()) {
        to++;
      }
      runs.add(parts.get(from).sizeBytes() + "*" + (to - from));
    }
    return runs.toString();
  }

  /** Returns the sizes of an object's parts, or an empty list if it was not uploaded in parts. */
  static List<Long> of(ObjectMetadata object) {
    return Optional.ofNullable(object.attributes().get(ATTRIBUTE)).stream()
        .flatMap(runs -> Arrays.stream(runs.split(",")))
        .map(run -> run.split("\\*", -1))
        .flatMap(
            run -> Collections.nCopies(Integer.parseInt(run[1]), Long.parseLong(run[0])).stream())
        .toList();
  }
}
