package io.tiersift.objectstore.s3;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import software.amazon.awssdk.core.interceptor.Context;
import software.amazon.awssdk.core.interceptor.ExecutionAttributes;
import software.amazon.awssdk.core.interceptor.ExecutionInterceptor;
import software.amazon.awssdk.core.interceptor.SdkExecutionAttribute;
import software.amazon.awssdk.core.interceptor.SdkInternalExecutionAttribute;
import software.amazon.awssdk.http.Header;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.services.s3.model.DeleteObjectsRequest;
import software.amazon.awssdk.utils.Md5Utils;

/**
 * Gives a batch of deletes an MD5 in place of the SDK's CRC32. Some S3-compatible stores insist on
 * the MD5, and Cloudflare R2 can refuse two checksums, which the SDK's own plugin would send.
 */
final class Md5OnDeletes implements ExecutionInterceptor {
  @Override
  public SdkHttpRequest modifyHttpRequest(
      Context.ModifyHttpRequest context, ExecutionAttributes attributes) {
    if (!(context.request() instanceof DeleteObjectsRequest)) {
      return context.httpRequest();
    }
    // No setting of the SDK turns off a checksum that an operation requires.
    attributes.putAttribute(SdkInternalExecutionAttribute.HTTP_CHECKSUM, null);
    attributes.putAttribute(SdkExecutionAttribute.RESOLVED_CHECKSUM_SPECS, null);
    try (InputStream body =
        context.requestBody().orElseThrow().contentStreamProvider().newStream()) {
      return context.httpRequest().toBuilder()
          .putHeader(Header.CONTENT_MD5, Md5Utils.md5AsBase64(body))
          .build();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
