package io.tiersift.appliance.s3;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.engine.PinnedObject;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.HttpDates;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.RequestHead;
import io.tiersift.appliance.http.Transfers;
import io.tiersift.engine.Store;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The S3 calls that read an object or its metadata. */
record ObjectReadCalls(Engine engine, Transfers transfers, StorageClasses storageClasses) {
  /** Answers GetObject and HeadObject. */
  void get(S3Request call) throws IOException {
    Exchange exchange = call.exchange();
    try (PinnedObject pinned = engine.objects().pin(call.objectId())) {
      ObjectMetadata object = pinned.metadata();
      call.sendVersion(object.version().id());
      exchange.header("ETag", Conditions.quoted(object.info().etag()));
      exchange.header("Last-Modified", HttpDates.format(object.info().modified()));
      if (!Conditions.allowRead(call, "", object.info())) {
        exchange.status(304);
        return;
      }
      describe(call, object);
      long size = object.info().sizeBytes();
      ByteRange asked = rangeOf(call, object);
      ByteRange range = asked == null ? new ByteRange(0, size) : asked;
      if (asked != null && range.length() > 0) {
        exchange.status(206);
        exchange.header(
            "Content-Range",
            "bytes %d-%d/%d".formatted(range.offset(), range.offset() + range.length() - 1, size));
      }
      if ("ENABLED".equalsIgnoreCase(call.header("x-amz-checksum-mode"))) {
        call.sendChecksum(checksumOf(call, object, range));
      }
      exchange.header("Content-Length", range.length());
      if (call.head().method().equals("GET")) {
        transfers.send(exchange, pinned, range.offset(), range.length(), exchange::write);
      }
    }
  }

  /** Returns the attributes with the checksum of a range, if that is a part or the whole object. */
  private static Map<String, String> checksumOf(
      S3Request call, ObjectMetadata object, ByteRange range) throws Refusal {
    int part = (int) call.head().number("partNumber", 0);
    List<String> ofParts = part == 0 ? List.of() : PartChecksums.of(object);
    if (ofParts.isEmpty()) {
      return range.length() == object.info().sizeBytes() ? object.attributes() : Map.of();
    }
    return Metadata.with(
        object.attributes(),
        Checksum.in(object.attributes()).orElseThrow().header(),
        ofParts.get(part - 1));
  }

  private static @Nullable ByteRange rangeOf(S3Request call, ObjectMetadata object) throws Refusal {
    if (!call.head().query().containsKey("partNumber")) {
      String ifRange = call.header("if-range");
      return ifRange == null || Conditions.matching(ifRange).holdsFor(object.info())
          ? ByteRange.parse(call.header("range"), object.info().sizeBytes())
          : null;
    }
    ErrorCode.InvalidRequest.throwUnless(
        call.header("range") == null, "A request has a range or a part number, not both.");
    if (object.attributes().containsKey(PartSizes.ATTRIBUTE)) {
      call.exchange().header("x-amz-mp-parts-count", PartSizes.of(object).size());
    }
    return ByteRange.ofPart(call.head().number("partNumber", 1), object);
  }

  private void describe(S3Request call, ObjectMetadata object) throws IOException {
    Exchange exchange = call.exchange();
    exchange.header("Accept-Ranges", "bytes");
    call.sendEncryption();
    LockHeaders.of(object.version().lock()).forEach(exchange::header);
    exchange.header("Content-Type", "binary/octet-stream");
    // A stored web page must not run scripts in the appliance's origin.
    exchange.header("Content-Security-Policy", "sandbox");
    object
        .attributes()
        .forEach(
            (name, value) -> {
              if (Metadata.isHeader(name)) {
                exchange.header(name, value);
              }
            });
    for (String name : Metadata.CONTENT_HEADERS) {
      String override = call.head().query().get("response-" + name);
      if (override != null) {
        ErrorCode.InvalidArgument.throwUnless(
            override.chars().noneMatch(Character::isISOControl),
            "A header cannot hold a control character.");
        exchange.header(name, new String(override.getBytes(UTF_8), ISO_8859_1));
      }
    }
    if (object.attributes().containsKey(Metadata.TAGS)) {
      exchange.header("x-amz-tagging-count", Metadata.tagsOf(object.attributes()).size());
    }
    if (!object.info().tier().equals(Store.ACTIVE_TIER)) {
      exchange.header(StorageClasses.HEADER, storageClasses.names().apply(object.info().tier()));
      if (object.version().isCurrent() && storageClasses.isBeingRecalled(call.name())) {
        exchange.header("x-amz-restore", "ongoing-request=\"true\"");
      }
    }
  }

  void attributes(S3Request call) throws IOException {
    ObjectMetadata object = metadataOf(call, engine);
    call.sendVersion(object.version().id());
    List<String> wanted =
        List.of(String.valueOf(call.header("x-amz-object-attributes")).split("\\s*,\\s*"));
    ErrorCode.InvalidArgument.throwUnless(
        Set.of("ETag", "Checksum", "ObjectParts", "StorageClass", "ObjectSize").containsAll(wanted),
        "x-amz-object-attributes must name known attributes.");
    XmlWriter xml =
        new XmlWriter("GetObjectAttributesResponse")
            .add("ETag", wanted.contains("ETag") ? object.info().etag() : null)
            .add(
                "StorageClass",
                wanted.contains("StorageClass")
                    ? storageClasses.names().apply(object.info().tier())
                    : null)
            .add("ObjectSize", wanted.contains("ObjectSize") ? object.info().sizeBytes() : null);
    if (wanted.contains("Checksum") && Checksum.in(object.attributes()).isPresent()) {
      Checksum.addTo(xml.open("Checksum"), object.attributes()).close();
    }
    List<Long> sizes = PartSizes.of(object);
    if (wanted.contains("ObjectParts") && !sizes.isEmpty()) {
      long most =
          Math.min(
              1000,
              RequestHead.numberIn(
                  call.head().headers().getOrDefault("x-amz-max-parts", "1000"),
                  "x-amz-max-parts"));
      int from =
          (int)
              Math.min(
                  sizes.size(),
                  RequestHead.numberIn(
                      call.head().headers().getOrDefault("x-amz-part-number-marker", "0"),
                      "x-amz-part-number-marker"));
      int to = (int) Math.min(sizes.size(), from + most);
      xml.open("ObjectParts")
          .add("PartsCount", sizes.size())
          .add("PartNumberMarker", from)
          .add("NextPartNumberMarker", to)
          .add("MaxParts", most)
          .add("IsTruncated", to < sizes.size());
      List<String> checksums = PartChecksums.of(object);
      for (int i = from; i < to; i++) {
        xml.open("Part").add("PartNumber", i + 1).add("Size", sizes.get(i));
        if (!checksums.isEmpty()) {
          xml.add(Checksum.in(object.attributes()).orElseThrow().element(), checksums.get(i));
        }
        xml.close();
      }
    }
    call.exchange().header("Last-Modified", HttpDates.format(object.info().modified()));
    call.answer(xml);
  }

  void tags(S3Request call) throws IOException {
    ObjectMetadata object = metadataOf(call, engine);
    call.sendVersion(object.version().id());
    call.answer(Tags.toXml(Metadata.tagsOf(object.attributes())));
  }

  static ObjectMetadata metadataOf(S3Request call, Engine engine) throws IOException {
    Optional<ObjectMetadata> found = engine.objects().find(call.objectId());
    if (found.isEmpty()) {
      throw VersionIds.missing(call, engine);
    }
    return found.get();
  }
}
