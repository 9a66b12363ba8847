package io.tiersift.cloud.s3;

import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.ObjectStoreException.Reason;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.format.Checksums;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Supplier;
import software.amazon.awssdk.core.exception.RetryableException;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.AbortableInputStream;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.DeleteObjectsResponse;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Error;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A prefix of an S3 bucket. */
public final class S3ObjectStore implements ObjectStore {
  private static final int MAX_KEYS_PER_DELETE = 1000;
  private static final int MAX_RACES = 5;

  private final UnitUrl.S3 url;
  private final S3Client s3;

  private S3ObjectStore(UnitUrl.S3 url, S3Client s3) {
    this.url = url;
    this.s3 = s3;
  }

  /** Makes no request. */
  public static ObjectStore open(UnitUrl.S3 url) throws ObjectStoreException {
    try {
      return new S3ObjectStore(url, S3Clients.forUrl(url));
    } catch (SdkException e) {
      throw S3Errors.translate(url, "", e);
    }
  }

  @Override
  public void create(String key, byte[] content) throws ObjectStoreException {
    putIf(key, content, putRequest(key, content).ifNoneMatch("*").build());
  }

  @Override
  public void replace(String key, byte[] content, String version) throws ObjectStoreException {
    putIf(key, content, putRequest(key, content).ifMatch(version).build());
  }

  private PutObjectRequest.Builder putRequest(String key, byte[] content) {
    byte[] crc = ByteBuffer.allocate(Integer.BYTES).putInt(Checksums.crc32c(content)).array();
    return PutObjectRequest.builder()
        .bucket(url.bucket())
        .key(url.prefix() + key)
        .checksumCRC32C(Base64.getEncoder().encodeToString(crc));
  }

  private void putIf(String key, byte[] content, PutObjectRequest request)
      throws ObjectStoreException {
    try {
      call(key, () -> put(request, content));
    } catch (ObjectStoreException e) {
      // A replacement of a deleted object is answered with 404.
      boolean refused = e.reason() == Reason.CONFLICT || e.reason() == Reason.NOT_FOUND;
      // A server that refuses before it has read a large body resets the connection, and its answer
      // is lost.
      boolean cutOff = e.reason() == Reason.UNAVAILABLE && wasCutOff(e);
      if (!refused && !cutOff) {
        throw e;
      }
      Stat found = stat(key).orElse(null);
      if (found == null || !holds(key, found, content)) {
        boolean taken = found != null && request.ifNoneMatch() != null;
        throw refused || taken ? ObjectStoreException.conflict(S3Errors.describe(url, key)) : e;
      }
    }
  }

  private static boolean wasCutOff(ObjectStoreException failure) {
    return ObjectStoreException.rootCause(failure).matches("(?s).*(reset|Broken pipe).*");
  }

  private Object put(PutObjectRequest request, byte[] content) {
    RequestBody body =
        RequestBody.fromContentProvider(
            () -> new ByteArrayInputStream(content), content.length, "application/octet-stream");
    for (int race = 1; ; race++) {
      try {
        return s3.putObject(request, body);
      } catch (S3Exception e) {
        // 409 says that conditional writes raced and nothing is decided. The SDK does not retry it.
        if (e.statusCode() != 409 || race == MAX_RACES) {
          throw e;
        }
      }
    }
  }

  private boolean holds(String key, Stat stat, byte[] content) throws ObjectStoreException {
    if (stat.sizeBytes() != content.length) {
      return false;
    }
    return content.length == 0 || Arrays.equals(content, read(key, 0, content.length));
  }

  @Override
  public byte[] read(String key, long offset, int length) throws ObjectStoreException {
    String range = offset + "-" + (offset + length - 1);
    GetObjectRequest request = getRequest(key).range("bytes=" + range).build();
    // Reading inside the transformer lets the SDK retry a body that is cut off.
    Optional<byte[]> bytes =
        call(
            key,
            () ->
                s3.getObject(
                    request,
                    (response, body) -> {
                      String answered = String.valueOf(response.contentRange());
                      if (!answered.startsWith("bytes " + offset + "-")) {
                        body.abort();
                        throw RetryableException.create("the server ignored a range request");
                      }
                      return readBody(response, body, length);
                    }));
    return bytes
        .filter(found -> found.length == length)
        .orElseThrow(
            () -> ObjectStoreException.endsBefore(S3Errors.describe(url, key), offset + length));
  }

  @Override
  public Optional<Versioned> readVersioned(String key) throws ObjectStoreException {
    try {
      Optional<Versioned> found =
          call(
              key,
              () ->
                  s3.getObject(
                      getRequest(key).build(),
                      (response, body) ->
                          readBody(response, body, MAX_VERSIONED_BYTES)
                              .map(bytes -> new Versioned(bytes, response.eTag()))));
      if (found.isEmpty()) {
        throw ObjectStoreException.tooLarge(S3Errors.describe(url, key));
      }
      return found;
    } catch (ObjectStoreException e) {
      if (e.reason() == Reason.NOT_FOUND) {
        return Optional.empty();
      }
      throw e;
    }
  }

  private GetObjectRequest.Builder getRequest(String key) {
    return GetObjectRequest.builder().bucket(url.bucket()).key(url.prefix() + key);
  }

  /** Empty for a body past the limit. */
  private static Optional<byte[]> readBody(
      GetObjectResponse response, AbortableInputStream body, int limit) {
    Long length = response.contentLength();
    try {
      byte[] bytes = new byte[length == null ? limit : (int) Math.min(length, limit)];
      int count = body.readNBytes(bytes, 0, bytes.length);
      if (body.read() >= 0) {
        body.abort();
        return Optional.empty();
      }
      if (length != null && count < length) {
        throw new EOFException("the connection closed in the middle of a download");
      }
      return Optional.of(count == bytes.length ? bytes : Arrays.copyOf(bytes, count));
    } catch (IOException e) {
      throw RetryableException.create("a download was cut off", e);
    }
  }

  @Override
  public Optional<Stat> stat(String key) throws ObjectStoreException {
    return call(
        key,
        () -> {
          try {
            return Optional.of(statOf(head(key)));
          } catch (S3Exception e) {
            if (e.statusCode() != 404) {
              throw e;
            }
            // An answer to HEAD has no body to tell a missing key from a missing bucket.
            s3.listObjectsV2(
                list -> list.bucket(url.bucket()).prefix(url.prefix() + key).maxKeys(1));
            return Optional.empty();
          }
        });
  }

  private HeadObjectResponse head(String key) {
    return s3.headObject(
        head ->
            head.bucket(url.bucket()).key(url.prefix() + key).checksumMode(ChecksumMode.ENABLED));
  }

  private static Stat statOf(HeadObjectResponse head) {
    String crc = head.checksumCRC32C();
    // The checksum of a multipart upload may be one of checksums, marked by a suffix.
    return new Stat(
        head.contentLength(),
        crc == null || !crc.matches("[A-Za-z0-9+/]{6}==")
            ? OptionalInt.empty()
            : OptionalInt.of(ByteBuffer.wrap(Base64.getDecoder().decode(crc)).getInt()));
  }

  @Override
  public void list(String prefix, Consumer<Entry> visitor) throws ObjectStoreException {
    try {
      for (S3Object object :
          s3.listObjectsV2Paginator(list -> list.bucket(url.bucket()).prefix(url.prefix() + prefix))
              .contents()) {
        visitor.accept(new Entry(object.key().substring(url.prefix().length()), object.size()));
      }
    } catch (SdkException e) {
      throw S3Errors.translate(url, prefix, e);
    }
  }

  @Override
  public Deletion delete(List<String> keys) throws ObjectStoreException {
    Deletion outcome = Deletion.FREED;
    for (int from = 0; from < keys.size(); from += MAX_KEYS_PER_DELETE) {
      List<ObjectIdentifier> batch =
          keys.subList(from, Math.min(keys.size(), from + MAX_KEYS_PER_DELETE)).stream()
              .map(key -> ObjectIdentifier.builder().key(url.prefix() + key).build())
              .toList();
      DeleteObjectsResponse response =
          call(
              "",
              () ->
                  s3.deleteObjects(
                      request -> request.bucket(url.bucket()).delete(d -> d.objects(batch))));
      for (S3Error error : response.errors()) {
        if (!"NoSuchKey".equals(error.code())) {
          throw new ObjectStoreException(
              "AccessDenied".equals(error.code()) ? Reason.DENIED : Reason.UNAVAILABLE,
              "cannot delete s3://%s/%s: %s".formatted(url.bucket(), error.key(), error.code()));
        }
      }
      if (response.deleted().stream()
          .anyMatch(deleted -> Boolean.TRUE.equals(deleted.deleteMarker()))) {
        outcome = Deletion.VERSIONS_KEPT;
      }
    }
    return outcome;
  }

  @Override
  public void close() {
    s3.close();
  }

  private <T> T call(String key, Supplier<T> request) throws ObjectStoreException {
    try {
      return request.get();
    } catch (SdkException e) {
      throw S3Errors.translate(url, key, e);
    }
  }
}
