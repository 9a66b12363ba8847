package io.tiersift.cloud.s3;

import io.tiersift.cloud.UnitUrl;
import java.time.Duration;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.LegacyMd5Plugin;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;

/** Configures the SDK. Credentials come from its usual variables and files. */
final class S3Clients {
  private static final int MAX_ATTEMPTS = 5;

  private S3Clients() {}

  static S3Client forUrl(UnitUrl.S3 url) {
    S3ClientBuilder client =
        S3Client.builder()
            .httpClientBuilder(
                Apache5HttpClient.builder()
                    .maxConnections(64)
                    .connectionTimeout(Duration.ofSeconds(5))
                    .connectionAcquisitionTimeout(Duration.ofMinutes(5))
                    .socketTimeout(Duration.ofSeconds(60)))
            .overrideConfiguration(
                overrides ->
                    overrides.retryStrategy(
                        AwsRetryStrategy.standardRetryStrategy().toBuilder()
                            .maxAttempts(MAX_ATTEMPTS)
                            .build()))
            // Uploads bring their own checksum, and whatever is read is verified by its frame.
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED);
    String region = url.region();
    if (url.endpoint() != null) {
      client
          .endpointOverride(url.endpoint())
          .forcePathStyle(true)
          .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false))
          .addPlugin(LegacyMd5Plugin.create());
      if (region == null) {
        // Left to itself, the SDK would ask the EC2 metadata service about a store that is not AWS.
        region = System.getenv().getOrDefault("AWS_REGION", "us-east-1");
      }
    }
    if (region != null) {
      client.region(Region.of(region));
    }
    return client.build();
  }
}
