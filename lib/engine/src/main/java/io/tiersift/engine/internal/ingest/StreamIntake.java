package io.tiersift.engine.internal.ingest;

import io.tiersift.engine.PutReport;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.catalog.Names;
import io.tiersift.engine.internal.catalog.Namespace;
import io.tiersift.engine.internal.catalog.ObjectRecord;
import io.tiersift.engine.internal.catalog.PartList;
import io.tiersift.engine.internal.container.Chunk;
import io.tiersift.engine.internal.domain.ChunkWriter;
import io.tiersift.engine.internal.domain.Domain;
import io.tiersift.engine.internal.task.BufferPool;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.internal.task.IoRunnable;
import io.tiersift.engine.server.Revision;
import io.tiersift.engine.server.ServedStore;
import io.tiersift.engine.server.Uploads;
import io.tiersift.format.Reference;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Ingests a stream, and names it once every chunk is durable. A small one joins a group instead.
 */
public final class StreamIntake implements ServedStore.Intake {
  private record Own(ChunkWriter writer, Ingest ingest) {}

  private final String subject;
  private final Domain domain;
  private final GroupCommit group;
  private final BufferPool buffers;
  private final ByteArrayOutputStream start = new ByteArrayOutputStream();
  private @Nullable Own own;
  // False during each step too, so that one that throws can never be followed by a commit.
  private boolean usable = true;

  /** Errors name the {@code subject}. */
  public StreamIntake(String subject, Domain domain, GroupCommit group, BufferPool buffers) {
    this.subject = subject;
    this.domain = domain;
    this.group = group;
    this.buffers = buffers;
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws StoreException {
    Objects.checkFromIndexSize(offset, length, bytes.length);
    step(
        () -> {
          if (own == null && length <= domain.env().settings().regionBytes() - start.size()) {
            start.write(bytes, offset, length);
          } else {
            own().ingest().write(bytes, offset, length);
          }
        });
  }

  @Override
  public void reuse(Revision base, long offset, long length) throws StoreException {
    step(() -> own().ingest().reuse(base, offset, length));
  }

  @Override
  public void rest() throws StoreException {
    step(
        () -> {
          if (own != null) {
            own.ingest().drain();
            own.writer().commit();
          }
        });
  }

  @Override
  public PutReport commit(String name, ServedStore.Naming naming) throws StoreException {
    begin();
    Names.requireObjectName(name);
    return Failures.translating(
        "store " + name,
        () -> {
          if (own == null) {
            return group.put(name, Chunk.of(start.toByteArray()), naming);
          }
          Namespace namespace = new Namespace(domain.catalog(), domain.env().clock());
          ObjectRecord object =
              namespace
                  .putEach(List.of(new Namespace.Arrival(name, finish(), naming)))
                  .getFirst()
                  .get();
          return new PutReport(object.info(), own().writer().writtenBytes());
        });
  }

  @Override
  public void commitPart(Uploads.Upload upload, int number, Map<String, String> attributes)
      throws StoreException {
    step(
        () ->
            new PartList(domain.catalog(), domain.env().clock())
                .put(upload, number, finish(), attributes));
    usable = false;
  }

  private Reference finish() throws IOException {
    Reference root = own().ingest().finish();
    own().writer().commitBeforeName();
    return root;
  }

  private Own own() throws IOException {
    if (own == null) {
      ChunkWriter writer = new ChunkWriter(domain);
      own = new Own(writer, new Ingest(writer, buffers, domain.env()));
      own.ingest().write(start.toByteArray(), 0, start.size());
    }
    return own;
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
    if (own != null) {
      try (ChunkWriter _ = own.writer()) {
        own.ingest().close();
      }
    }
  }
}
