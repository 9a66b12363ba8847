package io.tiersift.engine.internal.store;

import static io.tiersift.engine.internal.env.Failures.attempting;
import static io.tiersift.engine.internal.env.Failures.translating;

import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectMetadata;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.MultipartTable;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.objects.write.PartJoin;
import io.tiersift.engine.internal.tiering.tier.Tiers;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import software.amazon.awssdk.services.s3.model.Part;

/** Keeps multipart uploads in the catalog, and joins their parts. */
record EmbeddedUploads(MultipartTable list, Tiers tiers, Environment env)
    implements MultipartUploads {
  @Override
  public Upload start(ObjectId object, Map<String, String> attributes) throws StoreException {
    String name = Names.requireWritable(object).name();
    return translating(
        "start the upload of " + name, () -> list.start(name, attributes, env.random()));
  }

  @Override
  public Optional<Upload> find(ObjectId object, String id) throws StoreException {
    return translating("look up an upload", () -> list.find(object.name(), id));
  }

  @Override
  public List<Upload> list(String prefix) throws StoreException {
    return translating("list uploads", () -> list.list(prefix));
  }

  @Override
  public List<Part> parts(Upload upload) throws StoreException {
    return translating(
        "list parts", () -> list.parts(upload).stream().map(MultipartTable.Stored::part).toList());
  }

  @Override
  public ObjectMetadata complete(Upload upload, List<Part> parts, WriteOptions options)
      throws StoreException {
    return translating(
        "complete " + upload.name(),
        () -> {
          Set<Part> wanted = new HashSet<>(parts);
          List<MultipartTable.Stored> chosen =
              list.parts(upload).stream().filter(stored -> wanted.contains(stored.part())).toList();
          if (parts.isEmpty() || chosen.size() != parts.size()) {
            throw new StoreException(
                StoreException.Kind.CONFLICT, "the parts of " + upload.name() + " have changed");
          }
          return PartJoin.run(
                  tiers.domain(Store.ACTIVE_TIER).writer(), list, upload, chosen, options)
              .metadata();
        });
  }

  @Override
  public void abort(Upload upload) throws StoreException {
    attempting("abort an upload", () -> list.abort(upload));
  }
}
