package io.tiersift.objectstore.s3;

import io.tiersift.api.unit.Provider;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.ContainerId;
import io.tiersift.format.ContainerKind;
import io.tiersift.format.Extent;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.CopyPartResult;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.S3Exception;

/** Builds objects from ranges of others, as multipart uploads of copied parts. */
record S3Joins(S3Client s3, UnitUrl url) {
  /** The HTTP statuses of a server that lacks multipart copies, or whose policy forbids them. */
  private static final Set<Integer> DECLINED = Set.of(400, 403, 405, 501);

  boolean join(String key, @Nullable String storageClass, List<Extent> runs) {
    // Some compatible stores take what AWS would refuse.
    if (runs.stream().anyMatch(run -> run.length() < Provider.S3.minRunBytes(0))) {
      throw new IllegalArgumentException("S3 copies no part of less than 5 MiB");
    }
    String name = url.prefix() + key;
    String upload = null;
    try {
      // With no algorithm named, S3 keeps the CRC-64/NVME of the whole. Asked for that of its
      // source, Versity Gateway gives a part the checksum of the whole source.
      upload =
          s3.createMultipartUpload(
                  request -> request.bucket(url.bucket()).key(name).storageClass(storageClass))
              .uploadId();
      complete(name, upload, runs);
      return true;
    } catch (SdkException e) {
      if (upload != null) {
        abortQuietly(name, upload);
      }
      if (e instanceof S3Exception answer
          && (DECLINED.contains(answer.statusCode()) || metItsOwnAttempt(answer))) {
        return false;
      }
      throw e;
    }
  }

  /**
   * Whether a failure may mean that the upload was already completed. After a lost answer the SDK
   * completes it again. A clean deletes the object that the first attempt made, as an orphan.
   */
  private static boolean metItsOwnAttempt(S3Exception answer) {
    return answer.statusCode() == 409
        || answer.statusCode() == 412
        || (answer.awsErrorDetails() != null
            && "NoSuchUpload".equals(answer.awsErrorDetails().errorCode()));
  }

  private void complete(String name, String upload, List<Extent> runs) {
    List<CompletedPart> parts = new ArrayList<>();
    for (Extent run : runs) {
      int number = parts.size() + 1;
      CopyPartResult copied =
          s3.uploadPartCopy(
                  request ->
                      request
                          .sourceBucket(url.bucket())
                          .sourceKey(url.prefix() + run.container().key())
                          .copySourceRange("bytes=" + run.offset() + "-" + (run.end() - 1))
                          .destinationBucket(url.bucket())
                          .destinationKey(name)
                          .uploadId(upload)
                          .partNumber(number))
              .copyPartResult();
      parts.add(CompletedPart.builder().partNumber(number).eTag(copied.eTag()).build());
    }
    s3.completeMultipartUpload(
        request ->
            request
                .bucket(url.bucket())
                .key(name)
                .uploadId(upload)
                .ifNoneMatch("*")
                .multipartUpload(all -> all.parts(parts)));
  }

  /**
   * Aborts all unfinished multipart uploads of data containers. Their parts are billed, and no
   * listing of objects shows them.
   */
  void abandonAll() {
    try {
      for (MultipartUpload upload :
          s3.listMultipartUploadsPaginator(
                  request ->
                      request
                          .bucket(url.bucket())
                          .prefix(url.prefix() + ContainerKind.DATA.prefix()))
              .uploads()) {
        if (upload.key().startsWith(url.prefix())
            && ContainerId.fromKey(upload.key().substring(url.prefix().length())).isPresent()) {
          abortQuietly(upload.key(), upload.uploadId());
        }
      }
    } catch (S3Exception e) {
      if (!DECLINED.contains(e.statusCode())) {
        throw e;
      }
    }
  }

  private void abortQuietly(String name, String upload) {
    try {
      s3.abortMultipartUpload(request -> request.bucket(url.bucket()).key(name).uploadId(upload));
    } catch (SdkException e) {
      // The next sweep tries again.
    }
  }
}
