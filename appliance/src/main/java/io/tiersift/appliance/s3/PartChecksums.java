package io.tiersift.appliance.s3;

import static java.util.Objects.requireNonNull;

import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.ObjectMetadata;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The checksums of the parts that an object came in, kept one after the other in Base64. */
final class PartChecksums {
  private static final String ATTRIBUTE = "part-checksums";
  // An object's attributes are read with each listing. This is 3,072 parts with SHA-256.
  private static final int MAX_BYTES = 96 << 10;

  private PartChecksums() {}

  static void addTo(
      Map<String, String> attributes, Checksum checksum, List<MultipartUploads.Part> parts) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    for (MultipartUploads.Part part : parts) {
      all.writeBytes(
          Base64.getDecoder().decode(requireNonNull(part.attributes().get(checksum.header()))));
    }
    if (all.size() <= MAX_BYTES) {
      attributes.put(ATTRIBUTE, Base64.getEncoder().encodeToString(all.toByteArray()));
    }
  }

  /** Returns the checksum of each part, or an empty list if they were not kept. */
  static List<String> of(ObjectMetadata object) {
    String kept = object.attributes().get(ATTRIBUTE);
    if (kept == null) {
      return List.of();
    }
    byte[] all = Base64.getDecoder().decode(kept);
    int parts = PartSizes.of(object).size();
    int width = all.length / parts;
    return IntStream.range(0, parts)
        .mapToObj(
            i ->
                Base64.getEncoder()
                    .encodeToString(Arrays.copyOfRange(all, i * width, (i + 1) * width)))
        .toList();
  }
}
