package io.tiersift.engine.internal.catalog;

import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.engine.Store;
import io.tiersift.engine.StoreException;
import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.Reference;
import io.tiersift.format.journal.ObjectContent;
import java.io.IOException;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.random.RandomGenerator;

/**
 * Keeps the open multipart uploads and their parts. Each part is a root of the active tier, so
 * cleans keep its chunks.
 */
public final class MultipartTable {
  /** An uploaded part: its number and its content. */
  public record Stored(int number, ObjectContent content) {
    public MultipartUploads.Part part() {
      return new MultipartUploads.Part(
          number,
          content.root().length(),
          Instant.ofEpochMilli(content.modifiedMillis()),
          content.attributes());
    }
  }

  private final Catalog catalog;
  private final InstantSource clock;
  private final Namespace namespace;
  private final Buckets buckets;

  public MultipartTable(Catalog catalog, InstantSource clock) {
    this.catalog = catalog;
    this.clock = clock;
    namespace = new Namespace(catalog, clock);
    buckets = new Buckets(catalog, clock);
  }

  public MultipartUploads.Upload start(
      String name, Map<String, String> attributes, RandomGenerator random) throws IOException {
    long now = clock.millis();
    String id = HexFormat.of().toHexDigits(now) + HexFormat.of().toHexDigits(random.nextLong());
    catalog.changeForUser(
        transaction -> {
          var _ = buckets.get(Names.bucketOf(name));
          transaction.put(
              CatalogKeys.multipart(name + "/" + id),
              ObjectContent.writeAttributes(
                  attributes, new ByteWriter().text(name).text(id).int64(now)));
        });
    return new MultipartUploads.Upload(name, id, Instant.ofEpochMilli(now), attributes);
  }

  public Optional<MultipartUploads.Upload> find(String name, String id) throws IOException {
    ByteReader value = catalog.get(CatalogKeys.multipart(name + "/" + id));
    return value == null
        ? Optional.empty()
        : Optional.of(read(value)).filter(upload -> upload.id().equals(id));
  }

  public List<MultipartUploads.Upload> list(String prefix) throws IOException {
    List<MultipartUploads.Upload> uploads = new ArrayList<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.forEach(CatalogKeys.multipart(prefix), (_, value) -> uploads.add(read(value)));
    }
    uploads.removeIf(upload -> !upload.name().startsWith(prefix));
    uploads.sort(
        Comparator.comparing(MultipartUploads.Upload::name, Names.ORDER)
            .thenComparing(MultipartUploads.Upload::id));
    return uploads;
  }

  public List<Stored> parts(MultipartUploads.Upload upload) throws IOException {
    List<Stored> parts = new ArrayList<>();
    try (CatalogSnapshot now = catalog.snapshot()) {
      now.forEach(
          CatalogKeys.parts(upload.id()),
          (key, value) ->
              parts.add(new Stored((int) CatalogKeys.numberOf(key), ObjectContent.read(value))));
    }
    return parts;
  }

  /**
   * Adds a part to an upload, replacing any part of the same number. Its chunks must be durable,
   * and held until this returns.
   */
  public void put(
      MultipartUploads.Upload upload, int number, Reference root, Map<String, String> attributes)
      throws IOException {
    catalog.changeForUser(
        transaction -> {
          requireOpen(upload);
          ByteWriter value = new ByteWriter();
          new ObjectContent(root, clock.millis(), attributes).write(value);
          byte[] key = CatalogKeys.numbered(CatalogKeys.parts(upload.id()), number);
          ByteReader replaced = catalog.get(key);
          if (replaced != null) {
            transaction.release(Store.ACTIVE_TIER, Reference.read(replaced));
          }
          transaction.retain(Store.ACTIVE_TIER, root);
          transaction.put(key, value);
        });
  }

  /** Throws unless the upload is open and has these parts. */
  public void requireUnchanged(MultipartUploads.Upload upload, List<Stored> parts)
      throws IOException {
    requireOpen(upload);
    if (!new HashSet<>(parts(upload)).containsAll(parts)) {
      throw new StoreException(
          StoreException.Kind.CONFLICT,
          "a part of " + upload.name() + " was replaced while the upload was being completed");
    }
  }

  /**
   * Ends an upload, and gives its name to the tree that joins the chosen parts. That tree must be
   * durable, and held until this returns.
   */
  public ObjectRecord complete(MultipartUploads.Upload upload, Reference root, WriteOptions options)
      throws IOException {
    return catalog.transactForUser(
        transaction -> {
          requireOpen(upload);
          ObjectRecord object =
              namespace.create(
                  transaction,
                  ObjectId.ofValidName(upload.name()),
                  root,
                  Store.ACTIVE_TIER,
                  options);
          drop(transaction, upload)
              .forEach(part -> transaction.releaseWithoutGarbage(Store.ACTIVE_TIER, part));
          return object;
        });
  }

  public void abort(MultipartUploads.Upload upload) throws IOException {
    catalog.changeForUser(transaction -> abort(transaction, upload));
  }

  void abortAllIn(Catalog.Transaction transaction, String bucket) throws IOException {
    for (MultipartUploads.Upload upload : list(bucket + "/")) {
      abort(transaction, upload);
    }
  }

  private void abort(Catalog.Transaction transaction, MultipartUploads.Upload upload)
      throws IOException {
    drop(transaction, upload).forEach(part -> transaction.release(Store.ACTIVE_TIER, part));
  }

  /** Drops a part, unless it has been replaced. */
  public void drop(MultipartUploads.Upload upload, Stored part) throws IOException {
    catalog.change(
        transaction -> {
          if (parts(upload).contains(part)) {
            transaction.delete(CatalogKeys.numbered(CatalogKeys.parts(upload.id()), part.number()));
            transaction.release(Store.ACTIVE_TIER, part.content().root());
          }
        });
  }

  /** Deletes the records of an upload and its parts, and returns the roots of the parts. */
  private List<Reference> drop(Catalog.Transaction transaction, MultipartUploads.Upload upload)
      throws IOException {
    transaction.delete(CatalogKeys.multipart(upload.name() + "/" + upload.id()));
    List<Stored> parts = parts(upload);
    parts.forEach(
        part ->
            transaction.delete(
                CatalogKeys.numbered(CatalogKeys.parts(upload.id()), part.number())));
    return parts.stream().map(part -> part.content().root()).toList();
  }

  private void requireOpen(MultipartUploads.Upload upload) throws IOException {
    if (find(upload.name(), upload.id()).isEmpty()) {
      throw new StoreException(
          StoreException.Kind.NOT_FOUND,
          "the upload of " + upload.name() + " was completed or aborted");
    }
  }

  private static MultipartUploads.Upload read(ByteReader in) throws FormatException {
    return new MultipartUploads.Upload(
        in.text(), in.text(), Instant.ofEpochMilli(in.int64()), ObjectContent.readAttributes(in));
  }
}
