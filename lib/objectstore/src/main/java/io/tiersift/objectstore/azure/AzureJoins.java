package io.tiersift.objectstore.azure;

import com.azure.core.http.HttpHeaderName;
import com.azure.core.http.HttpHeaders;
import com.azure.core.util.Context;
import com.azure.storage.blob.BlobContainerClient;
import com.azure.storage.blob.models.AccessTier;
import com.azure.storage.blob.models.BlobRange;
import com.azure.storage.blob.models.BlobRequestConditions;
import com.azure.storage.blob.models.BlobStorageException;
import com.azure.storage.blob.options.BlockBlobCommitBlockListOptions;
import com.azure.storage.blob.specialized.BlockBlobClient;
import io.tiersift.format.Extent;
import io.tiersift.objectstore.remote.RemoteObjectStore;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Builds blobs from ranges of others, and gets their checksums, by Put Block From URL. */
record AzureJoins(BlobContainerClient container, String prefix, AzureClients.SourceAccess access) {
  // The blob name under which a block is staged just for its checksum. It is never committed, so no
  // blob appears. Each block replaces the last, and Azure drops that in a week.
  private static final String SCRATCH = "checksum";

  /**
   * The HTTP statuses of a server that lacks Put Block From URL, or may not read its own blobs by
   * URL.
   */
  private static final Set<Integer> DECLINED = Set.of(400, 401, 403, 404, 409, 500, 501);

  boolean join(String key, AccessTier tier, List<Extent> runs) {
    List<String> blocks = new ArrayList<>();
    for (Extent run : runs) {
      blocks.add(blockId(blocks.size()));
      if (stage(
              key,
              blocks.getLast(),
              run.container().key(),
              new BlobRange(run.offset(), (long) run.length()))
          == null) {
        return false;
      }
    }
    try {
      blob(key)
          .commitBlockListWithResponse(
              new BlockBlobCommitBlockListOptions(blocks)
                  .setTier(tier)
                  .setRequestConditions(new BlobRequestConditions().setIfNoneMatch("*")),
              null,
              Context.NONE);
      return true;
    } catch (BlobStorageException e) {
      // After a lost answer the SDK commits again. A clean deletes the blob that the first attempt
      // made, as an orphan.
      if (e.getStatusCode() == 409 || e.getStatusCode() == 412) {
        return false;
      }
      throw e;
    }
  }

  OptionalLong crc64(String key) {
    HttpHeaders answer = stage(SCRATCH, blockId(0), key, null);
    return RemoteObjectStore.decodeCrc64(
        answer == null ? null : answer.getValue(HttpHeaderName.fromString("x-ms-content-crc64")),
        ByteOrder.LITTLE_ENDIAN);
  }

  /**
   * Copies a range of a source blob, or all of it, into an uncommitted block. Returns the
   * response's headers, or null if Azure declines.
   */
  private @Nullable HttpHeaders stage(
      String key, String blockId, String source, @Nullable BlobRange range) {
    try {
      return blob(key)
          .stageBlockFromUrlWithResponse(
              access.toRead(blob(source), blockId).setSourceRange(range), null, Context.NONE)
          .getHeaders();
    } catch (BlobStorageException e) {
      if (DECLINED.contains(e.getStatusCode())) {
        return null;
      }
      throw e;
    }
  }

  private BlockBlobClient blob(String key) {
    return container.getBlobClient(prefix + key).getBlockBlobClient();
  }

  /** Returns the id of a block. All block ids of a blob must have the same length. */
  private static String blockId(int number) {
    return Base64.getEncoder()
        .encodeToString(ByteBuffer.allocate(Integer.BYTES).putInt(number).array());
  }
}
