package io.tiersift.cloud.s3;

import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.ObjectStoreException.Reason;
import io.tiersift.cloud.UnitUrl;
import software.amazon.awssdk.awscore.exception.AwsServiceException;
import software.amazon.awssdk.core.exception.SdkException;

/** Turns the SDK's exceptions into a cause and a remedy. */
final class S3Errors {
  private S3Errors() {}

  static ObjectStoreException translate(UnitUrl.S3 url, String key, SdkException failure) {
    if (!(failure instanceof AwsServiceException answer)) {
      return withoutAnswer(url, failure);
    }
    // The service's own message is left out: some stores repeat credentials in it.
    String code = answer.awsErrorDetails() == null ? null : answer.awsErrorDetails().errorCode();
    String said = "HTTP " + answer.statusCode() + (code == null ? "" : " " + code);
    if ("NoSuchBucket".equals(code)) {
      return unavailable(url, "the bucket does not exist; create it, or correct the URL", failure);
    }
    if ("NoSuchKey".equals(code)) {
      return ObjectStoreException.notFound(describe(url, key));
    }
    if (answer.statusCode() == 301 || "AuthorizationHeaderMalformed".equals(code)) {
      return unavailable(url, "the bucket is in another region; set region= in the URL", failure);
    }
    return switch (answer.statusCode()) {
      case 401, 403 ->
          new ObjectStoreException(
              Reason.DENIED,
              "%s refused access (%s); check the credentials and the bucket's policy"
                  .formatted(url, said),
              failure);
      case 412 -> ObjectStoreException.conflict(describe(url, key));
      case 416 -> new ObjectStoreException(Reason.WRONG_SIZE, describe(url, key) + " is cut short");
      default -> unavailable(url, "it answered " + said, failure);
    };
  }

  static String describe(UnitUrl.S3 url, String key) {
    return "s3://" + url.bucket() + "/" + url.prefix() + key;
  }

  private static ObjectStoreException withoutAnswer(UnitUrl.S3 url, SdkException failure) {
    String message = String.valueOf(failure.getMessage());
    if (message.contains("Unable to load credentials")) {
      return new ObjectStoreException(
          Reason.DENIED,
          "no credentials for %s; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE"
              .formatted(url),
          failure);
    }
    if (message.contains("Unable to load region")) {
      return unavailable(url, "no region is known; set region= in the URL, or AWS_REGION", failure);
    }
    String cause = ObjectStoreException.rootCause(failure);
    return unavailable(url, cause + "; check the endpoint and the network", failure);
  }

  private static ObjectStoreException unavailable(UnitUrl url, String why, SdkException cause) {
    return new ObjectStoreException(Reason.UNAVAILABLE, "cannot reach " + url + ": " + why, cause);
  }
}
