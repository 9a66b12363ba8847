package io.tiersift.engine.internal.objects.write;

import io.tiersift.api.engine.IncomingObject;
import io.tiersift.api.engine.MultipartUploads;
import io.tiersift.api.engine.Names;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.Revision;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.api.engine.Written;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Catalog;
import io.tiersift.engine.internal.catalog.MultipartTable;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.chunks.container.Chunk;
import io.tiersift.engine.internal.chunks.domain.ChunkWriter;
import io.tiersift.engine.internal.chunks.domain.DomainWriter;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.format.Reference;
import io.tiersift.io.task.BufferPool;
import io.tiersift.io.task.IoRunnable;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Ingests a stream, and names it once every chunk is durable. A small object goes to a {@link
 * GroupCommit} instead.
 */
public final class IncomingStream implements IncomingObject {
  private record Pipeline(ChunkWriter writer, Ingest ingest) {}

  private final String subject;
  private final DomainWriter domain;
  private final Catalog catalog;
  private final Environment env;
  private final GroupCommit group;
  private final BufferPool buffers;
  private final ByteArrayOutputStream smallBody = new ByteArrayOutputStream();
  private @Nullable Pipeline pipeline;
  // False during each step too, so that one that throws can never be followed by a commit.
  private boolean usable = true;

  /** Starts an empty stream, which error messages call {@code subject}. */
  public IncomingStream(
      String subject, DomainWriter domain, Catalog catalog, GroupCommit group, BufferPool buffers) {
    this.subject = subject;
    this.domain = domain;
    this.catalog = catalog;
    env = domain.reader().env();
    this.group = group;
    this.buffers = buffers;
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws StoreException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    step(
        () -> {
          if (stillFitsGroupCommit(length)) {
            smallBody.write(bytes, offset, length);
          } else {
            pipeline().ingest().write(bytes, offset, length);
          }
        });
  }

  @Override
  public void reuse(Revision base, long offset, long length) throws StoreException {
    step(() -> pipeline().ingest().reuse(base, offset, length));
  }

  @Override
  public void flush() throws StoreException {
    step(
        () -> {
          if (pipeline != null) {
            pipeline.ingest().drain();
            pipeline.writer().commit();
          }
        });
  }

  @Override
  public Written commit(ObjectId id, WriteOptions options) throws StoreException {
    begin();
    Names.requireWritable(id);
    return Failures.translating(
        "store " + id,
        () -> {
          if (pipeline == null) {
            return group.put(id, Chunk.of(smallBody.toByteArray()), options);
          }
          Namespace namespace = new Namespace(catalog, env.clock());
          ObjectRecord object = namespace.put(new Namespace.Arrival(id, finish(), options));
          return new Written(object.metadata(), pipeline().writer().writtenBytes());
        });
  }

  @Override
  public void commitPart(MultipartUploads.Upload upload, int number, Map<String, String> attributes)
      throws StoreException {
    step(() -> new MultipartTable(catalog, env.clock()).put(upload, number, finish(), attributes));
    usable = false;
  }

  private boolean stillFitsGroupCommit(int moreBytes) {
    return pipeline == null && moreBytes <= env.settings().smallObjectBytes() - smallBody.size();
  }

  private Reference finish() throws IOException {
    Reference root = pipeline().ingest().finish();
    pipeline().writer().commitWithoutSync();
    return root;
  }

  private Pipeline pipeline() throws IOException {
    if (pipeline == null) {
      ChunkWriter writer = new ChunkWriter(domain);
      pipeline = new Pipeline(writer, new Ingest(writer, buffers, env));
      pipeline.ingest().write(smallBody.toByteArray(), 0, smallBody.size());
    }
    return pipeline;
  }

  private void step(IoRunnable step) throws StoreException {
    begin();
    Failures.attempting("store " + subject, step);
    usable = true;
  }

  private void begin() throws StoreException {
    if (!usable) {
      throw new StoreException(
          StoreException.Kind.INVALID,
          "the writer of " + subject + " has failed, committed or closed");
    }
    usable = false;
  }

  @Override
  public void close() {
    usable = false;
    if (pipeline != null) {
      try (ChunkWriter _ = pipeline.writer()) {
        pipeline.ingest().close();
      }
    }
  }
}
