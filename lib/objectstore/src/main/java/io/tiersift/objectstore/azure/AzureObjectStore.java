package io.tiersift.objectstore.azure;

import com.azure.core.exception.ClientAuthenticationException;
import com.azure.core.exception.HttpResponseException;
import com.azure.core.http.rest.Response;
import com.azure.core.util.BinaryData;
import com.azure.core.util.Context;
import com.azure.storage.blob.BlobContainerClient;
import com.azure.storage.blob.batch.BlobBatch;
import com.azure.storage.blob.batch.BlobBatchClient;
import com.azure.storage.blob.batch.BlobBatchClientBuilder;
import com.azure.storage.blob.models.AccessTier;
import com.azure.storage.blob.models.BlobDownloadResponse;
import com.azure.storage.blob.models.BlobItem;
import com.azure.storage.blob.models.BlobListDetails;
import com.azure.storage.blob.models.BlobRange;
import com.azure.storage.blob.models.BlobRequestConditions;
import com.azure.storage.blob.models.BlobStorageException;
import com.azure.storage.blob.models.DownloadRetryOptions;
import com.azure.storage.blob.models.ListBlobsOptions;
import com.azure.storage.blob.options.BlockBlobSimpleUploadOptions;
import com.azure.storage.blob.specialized.BlockBlobClient;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.Extent;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.remote.Backoff;
import io.tiersift.objectstore.remote.RemoteErrors;
import io.tiersift.objectstore.remote.RemoteObjectStore;
import io.tiersift.objectstore.remote.StoredVersion;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An object store under a prefix of an Azure Blob container. */
public final class AzureObjectStore extends RemoteObjectStore {
  private static final int MAX_KEYS_PER_DELETE = 256;
  private static final int SLICE_BYTES = 16 << 10;

  private final BlobContainerClient container;
  private final AzureJoins joins;

  /** Creates the client, without making a request. */
  public AzureObjectStore(UnitUrl url, Network network) throws IOException {
    super(url, MAX_KEYS_PER_DELETE);
    try {
      AzureClients.Connected client = new AzureClients(url, network).connect();
      container = client.container();
      joins = new AzureJoins(container, url.prefix(), client.sources());
    } catch (IllegalArgumentException | IllegalStateException e) {
      throw errors.noCredentials(AzureClients.CREDENTIALS_REMEDY);
    }
  }

  @Override
  protected void put(String key, byte[] content, @Nullable String version)
      throws ObjectStoreException {
    BlobRequestConditions condition = new BlobRequestConditions();
    BlockBlobSimpleUploadOptions upload =
        new BlockBlobSimpleUploadOptions(inSlices(content))
            .setContentMd5(md5(content))
            .setTier(AccessTier.fromString(url.classOf(key).name()))
            .setRequestConditions(
                version == null ? condition.setIfNoneMatch("*") : condition.setIfMatch(version));
    call(key, () -> blob(key).uploadWithResponse(upload, null, Context.NONE));
  }

  @Override
  protected byte[] readVersion(String key, @Nullable String id, long offset, int length)
      throws ObjectStoreException {
    return requireWhole(key, offset, length, download(key, id, offset, length).content());
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    Optional<Versioned> found =
        unlessMissing(() -> download(key, null, 0, MAX_VERSIONED_BYTES + 1));
    if (found.isPresent() && found.get().content().length > MAX_VERSIONED_BYTES) {
      throw ObjectStoreException.tooLarge(url.describe(key));
    }
    return found;
  }

  private Versioned download(String key, @Nullable String id, long offset, int length)
      throws ObjectStoreException {
    FixedBuffer body = new FixedBuffer(length);
    BlobDownloadResponse response =
        call(
            key,
            () ->
                (id == null ? blob(key) : blob(key).getVersionClient(id))
                    .downloadStreamWithResponse(
                        body,
                        new BlobRange(offset, (long) length),
                        new DownloadRetryOptions().setMaxRetryRequests(Backoff.MAX_ATTEMPTS - 1),
                        null,
                        false,
                        null,
                        Context.NONE));
    byte[] bytes = body.bytes();
    if (!String.valueOf(response.getDeserializedHeaders().getContentRange())
        .startsWith("bytes " + offset + "-")) {
      throw errors.unavailable("the server ignored a range request");
    }
    // The SDK ends quietly once its attempts to resume are used up.
    if (!Objects.equals(
        response.getDeserializedHeaders().getContentLength(), (long) bytes.length)) {
      throw errors.unanswered(new EOFException("a download was cut off"));
    }
    return new Versioned(bytes, response.getDeserializedHeaders().getETag());
  }

  /**
   * Returns a blob's size, with no checksum. Azure keeps no CRC32C, and has verified the MD5 of
   * each upload instead.
   */
  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    return unlessMissing(
        () ->
            call(
                key, () -> new Stat(blob(key).getProperties().getBlobSize(), OptionalInt.empty())));
  }

  @Override
  public void list(String prefix, Consumer<Entry> visitor) throws ObjectStoreException {
    Iterator<BlobItem> items = listing(prefix, new BlobListDetails());
    while (call(prefix, items::hasNext)) {
      BlobItem item = items.next();
      // An account with a hierarchical namespace lists its directories too, with no bytes.
      if (item.getProperties().getContentLength() > 0
          || item.getProperties().getAccessTier() != null) {
        visitor.accept(
            new Entry(
                item.getName().substring(url.prefix().length()),
                item.getProperties().getContentLength()));
      }
    }
  }

  /** Azure does not say when a blob was deleted, so its last version seems to have lived on. */
  @Override
  protected void listVersions(String prefix, Consumer<StoredVersion> visitor)
      throws ObjectStoreException {
    Iterator<BlobItem> items = listing(prefix, new BlobListDetails().setRetrieveVersions(true));
    while (call(prefix, items::hasNext)) {
      BlobItem item = items.next();
      // A version's id is the time of its writing.
      String id = item.getVersionId();
      visitor.accept(
          new StoredVersion(
              item.getName().substring(url.prefix().length()),
              id,
              item.getProperties().getContentLength(),
              id == null ? item.getProperties().getLastModified().toInstant() : Instant.parse(id),
              null,
              false));
    }
  }

  private Iterator<BlobItem> listing(String prefix, BlobListDetails details)
      throws ObjectStoreException {
    ListBlobsOptions options =
        new ListBlobsOptions().setPrefix(url.prefix() + prefix).setDetails(details);
    return call(prefix, () -> container.listBlobs(options, null).iterator());
  }

  @Override
  protected BatchOutcome deleteBatch(List<String> keys) throws ObjectStoreException {
    BlobBatchClient batches = new BlobBatchClientBuilder(container).buildClient();
    BlobBatch batch = batches.getBlobBatch();
    Map<String, Response<Void>> answers = new LinkedHashMap<>();
    keys.forEach(key -> answers.put(key, batch.deleteBlob(blob(key).getBlobUrl())));
    call("", () -> batches.submitBatchWithResponse(batch, false, null, Context.NONE));
    Map<String, Integer> failures = new LinkedHashMap<>();
    answers.forEach((key, answer) -> failures.put(key, statusOf(answer)));
    String deleted =
        keys.stream()
            .filter(key -> Objects.equals(failures.get(key), 202))
            .findFirst()
            .orElse(null);
    failures.values().removeIf(status -> status == 202 || status == 404);
    if (deleted == null) {
      // A missing container and a missing blob get the same status. A listing tells them apart.
      list(keys.getFirst(), _ -> {});
    }
    return new BatchOutcome(failures, deleted == null ? Deletion.FREED : remainsOf(deleted));
  }

  private static int statusOf(Response<Void> answer) {
    try {
      return answer.getStatusCode();
    } catch (HttpResponseException e) {
      return e.getResponse().getStatusCode();
    } catch (RuntimeException e) {
      // The SDK's way of saying that the answer has no usable part for this key.
      return 503;
    }
  }

  /**
   * Finds out whether Azure still keeps a deleted blob, by listing its versions and soft-deleted
   * copies. Unlike reading the account's settings, that needs no further role.
   */
  private Deletion remainsOf(String key) {
    try {
      Iterator<BlobItem> items =
          listing(
              key, new BlobListDetails().setRetrieveDeletedBlobs(true).setRetrieveVersions(true));
      while (call(key, items::hasNext)) {
        BlobItem item = items.next();
        if (item.getName().equals(url.prefix() + key)) {
          return item.getVersionId() != null ? Deletion.VERSIONS_KEPT : Deletion.SOFT_DELETED;
        }
      }
      return Deletion.FREED;
    } catch (ObjectStoreException e) {
      // Some kinds of account cannot list versions. The deletion itself is done.
      return Deletion.UNKNOWN;
    }
  }

  @Override
  public boolean join(String key, List<Extent> runs) throws ObjectStoreException {
    return call(key, () -> joins.join(key, AccessTier.fromString(url.classOf(key).name()), runs));
  }

  @Override
  public OptionalLong crc64(String key) throws ObjectStoreException {
    return call(key, () -> joins.crc64(key));
  }

  /** Does nothing, since idle connections close by themselves. */
  @Override
  public void close() {}

  private BlockBlobClient blob(String key) {
    return container.getBlobClient(url.prefix() + key).getBlockBlobClient();
  }

  private <T> T call(String key, Supplier<T> request) throws ObjectStoreException {
    try {
      return request.get();
    } catch (BlobStorageException e) {
      String code = e.getErrorCode() == null ? null : e.getErrorCode().toString();
      throw switch (code) {
        case "ContainerNotFound", "ContainerBeingDeleted" -> errors.noBucket();
        case "BlobNotFound" -> errors.notFound(key);
        // The second code is the answer to credentials that may create blobs but not overwrite
        // them.
        case "BlobAlreadyExists", "UnauthorizedBlobOverwrite" ->
            ObjectStoreException.conflict(url.describe(key));
        case "BlobArchived", "BlobBeingRehydrated" -> errors.archived(key);
        case null, default -> errors.answered(key, e.getStatusCode(), code);
      };
    } catch (RuntimeException e) {
      if (RemoteErrors.hasCause(e, ClientAuthenticationException.class)
          || e.getClass().getName().contains(".msal4j.")) {
        throw errors.noCredentials(AzureClients.CREDENTIALS_REMEDY);
      }
      if (RemoteErrors.hasCause(e, InterruptedException.class)) {
        throw ObjectStoreException.interrupted();
      }
      // The SDK wraps a failure of the network in whatever its reactor library has at hand.
      throw e instanceof HttpResponseException answer && answer.getResponse() != null
          ? errors.answered(key, answer.getResponse().getStatusCode(), null)
          : errors.unanswered(e);
    }
  }

  /**
   * Wraps an upload's body as small buffers, because Netty copies each buffer whole into native
   * memory.
   */
  private static BinaryData inSlices(byte[] content) {
    List<ByteBuffer> slices = new ArrayList<>();
    for (int at = 0; at < content.length; at += SLICE_BYTES) {
      slices.add(ByteBuffer.wrap(content, at, Math.min(SLICE_BYTES, content.length - at)).slice());
    }
    return BinaryData.fromListByteBuffer(slices);
  }

  private static byte[] md5(byte[] content) {
    try {
      return MessageDigest.getInstance("MD5").digest(content);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JDK has MD5", e);
    }
  }
}
