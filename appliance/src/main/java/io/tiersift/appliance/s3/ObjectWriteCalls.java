package io.tiersift.appliance.s3;

import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.engine.PinnedObject;
import io.tiersift.api.engine.Precondition;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Refusal;
import io.tiersift.appliance.http.Transfers;
import io.tiersift.engine.ObjectInfo;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The calls that store, copy, tag and delete whole objects. */
record ObjectWriteCalls(Engine engine, Transfers transfers, StorageClasses storageClasses) {
  private static final int MAX_KEYS_PER_DELETE = 1000;

  void put(S3Request call) throws IOException {
    if (call.header(CopySource.HEADER) != null) {
      copy(call);
      return;
    }
    Map<String, String> attributes = Metadata.of(call);
    String tier = storageClasses.requestedTier(call);
    Precondition condition = Conditions.ofWrite(call, engine);
    engine.objects().requireWritable(call.objectId());
    CheckedContent content = call.content(null);
    PutReport report =
        transfers.receive(
            call.exchange(),
            content,
            engine,
            incoming -> {
              attributes.putAll(content.attributes());
              Checksum.in(attributes)
                  .ifPresent(_ -> attributes.put(Checksum.TYPE, Checksum.FULL_OBJECT));
              return incoming.commit(
                  call.objectId(),
                  new WriteOptions(attributes, condition, /* createsBucket= */ false, tier));
            });
    storageClasses.written(report.object(), tier);
    call.sendDigests(attributes);
  }

  /**
   * Answers CopyObject. The copy stays in its source's tier unless a storage class is named, and so
   * no data is copied.
   */
  private void copy(S3Request call) throws IOException {
    String tier = storageClasses.requestedTier(call);
    boolean newMetadata = replaces(call, "x-amz-metadata-directive");
    try (PinnedObject pinned = CopySource.pin(call, engine)) {
      ObjectMetadata source = pinned.metadata();
      ErrorCode.InvalidRequest.throwUnless(
          newMetadata || tier != null || !source.info().name().equals(call.name()),
          "A copy onto itself must change the metadata or the storage class.");
      Map<String, String> stated = Metadata.of(call);
      Map<String, String> attributes = new HashMap<>(source.attributes());
      if (newMetadata) {
        attributes.keySet().removeIf(Metadata::isHeader);
        attributes.putAll(Metadata.with(stated, Metadata.TAGS, null));
      }
      if (replaces(call, "x-amz-tagging-directive")) {
        attributes = Metadata.with(attributes, Metadata.TAGS, stated.get(Metadata.TAGS));
      }
      ObjectInfo copy =
          engine
              .objects()
              .copy(
                  source,
                  call.objectId(),
                  new WriteOptions(attributes, Conditions.ofWrite(call, engine), false, tier));
      storageClasses.written(copy, tier);
      call.answer(
          Checksum.addTo(
              new XmlWriter("CopyObjectResult")
                  .add("ETag", Conditions.quoted(copy.etag()))
                  .add("LastModified", copy.modified()),
              attributes));
    }
  }

  private static boolean replaces(S3Request call, String directive) throws Refusal {
    String value = call.head().headers().getOrDefault(directive, "COPY");
    ErrorCode.InvalidArgument.throwUnless(
        value.matches("COPY|REPLACE"), directive + " must be COPY or REPLACE.");
    return value.equals("REPLACE");
  }

  void putTags(S3Request call) throws IOException {
    Map<String, String> tags = new LinkedHashMap<>();
    for (XmlElement set : call.xml("Tagging").all("TagSet")) {
      for (XmlElement tag : set.all("Tag")) {
        ErrorCode.InvalidTag.throwUnless(
            tags.put(tag.get("Key"), tag.get("Value")) == null, "A tag is given twice.");
      }
    }
    String encoded = Metadata.withTags(Map.of(), tags).get(Metadata.TAGS);
    engine.objects().setAttribute(call.objectId(), Metadata.TAGS, encoded);
  }

  void deleteTags(S3Request call) throws IOException {
    engine.objects().setAttribute(call.objectId(), Metadata.TAGS, null);
    call.exchange().status(204);
  }

  void delete(S3Request call) throws IOException {
    StoreException refusal =
        engine
            .objects()
            .removeEach(Map.of(call.objectId(), having(call.header("if-match"))))
            .refused()
            .get(call.objectId());
    if (refusal != null) {
      throw refusal;
    }
    call.audit("DeleteObject", call.name());
    call.exchange().status(204);
  }

  void deleteMany(S3Request call) throws IOException {
    XmlElement request = call.xml("Delete");
    List<XmlElement> objects = request.all("Object");
    ErrorCode.MalformedXML.throwUnless(
        !objects.isEmpty() && objects.size() <= MAX_KEYS_PER_DELETE,
        "A request deletes 1 to " + MAX_KEYS_PER_DELETE + " objects.");
    Map<ObjectId, Precondition> conditions = new HashMap<>();
    for (XmlElement object : objects) {
      S3Endpoint.requireNoVersion(object.only("Key", "VersionId", "ETag").find("VersionId"));
      conditions.merge(
          new ObjectId(call.bucket(), object.get("Key")),
          having(object.find("ETag")),
          Precondition::and);
    }
    Map<ObjectId, StoreException> refusals = engine.objects().removeEach(conditions).refused();
    XmlWriter xml = new XmlWriter("DeleteResult");
    for (XmlElement object : objects) {
      ObjectId id = new ObjectId(call.bucket(), object.get("Key"));
      StoreException refusal = refusals.get(id);
      if (refusal != null) {
        xml.open("Error")
            .add("Key", object.get("Key"))
            .add("Code", S3Endpoint.codeOf(refusal))
            .add("Message", refusal.getMessage())
            .close();
        continue;
      }
      call.audit("DeleteObject", id.name());
      if (!"true".equalsIgnoreCase(request.find("Quiet"))) {
        xml.open("Deleted")
            .add("Key", object.get("Key"))
            .add("VersionId", object.find("VersionId"))
            .close();
      }
    }
    call.answer(xml);
  }

  private static Precondition having(@Nullable String etag) {
    return etag == null ? Precondition.none() : Conditions.matching(etag);
  }
}
