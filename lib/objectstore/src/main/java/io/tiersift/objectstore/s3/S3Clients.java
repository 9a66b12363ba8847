package io.tiersift.objectstore.s3;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.io.net.HttpUrl;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.remote.Backoff;
import io.tiersift.objectstore.remote.RemoteErrors;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import javax.net.ssl.TrustManager;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProviderChain;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.ProfileCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.client.config.ClientOverrideConfiguration;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.http.apache5.ProxyConfiguration;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.S3ClientBuilder;
import software.amazon.awssdk.services.s3.endpoints.S3EndpointProvider;

/**
 * Builds the AWS SDK's S3 client for a unit. Credentials come from the SDK's usual variables and
 * files.
 */
final class S3Clients {

  private S3Clients() {}

  static S3Client forUrl(UnitUrl url, Network network) throws IOException {
    String named = url.option("region");
    String likelyRegion =
        named != null
            ? named
            : Objects.requireNonNullElse(network.variable("AWS_REGION"), "us-east-1");
    URI server =
        url.endpoint() != null ? url.endpoint() : atAws(url.bucket() + ".s3", likelyRegion);
    ClientOverrideConfiguration.Builder overrides =
        ClientOverrideConfiguration.builder()
            .retryStrategy(
                AwsRetryStrategy.standardRetryStrategy().toBuilder()
                    .maxAttempts(Backoff.MAX_ATTEMPTS)
                    .build());
    S3ClientBuilder client =
        S3Client.builder()
            .httpClientBuilder(http(server, network))
            // Uploads bring their own checksum, and whatever is read is verified by its frame.
            .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
            .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED);
    String profile = url.option("profile");
    if (profile != null) {
      // A chain turns whatever a profile throws into the SDK's own exception.
      client.credentialsProvider(
          AwsCredentialsProviderChain.of(ProfileCredentialsProvider.create(profile)));
    } else if (network.variable("AWS_ACCESS_KEY_ID") != null) {
      client.credentialsProvider(StaticCredentialsProvider.create(credentials(url, network)));
    } else if (network.variable("AWS_WEB_IDENTITY_TOKEN_FILE") != null) {
      String own =
          Objects.requireNonNullElse(
              network.variable("AWS_REGION"), url.endpoint() == null ? likelyRegion : "us-east-1");
      client.credentialsProvider(
          new WebIdentity(
              Region.of(own),
              network.variable("AWS_ENDPOINT_URL_STS") != null,
              http(tokenService(own, network), network)));
    }
    if (url.endpoint() != null) {
      client
          .endpointOverride(url.endpoint())
          .forcePathStyle(true)
          .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false));
      overrides.addExecutionInterceptor(new Md5OnDeletes());
    } else {
      // AWS_ENDPOINT_URL is for a user's S3 clients, and often names the appliance itself.
      S3EndpointProvider atAws = S3EndpointProvider.defaultProvider();
      client.endpointProvider(
          where -> atAws.resolveEndpoint(where.toBuilder().endpoint(null).build()));
    }
    // Left to itself, the SDK would ask the EC2 metadata service about a store that is not AWS.
    if (named != null || url.endpoint() != null) {
      client.region(Region.of(likelyRegion));
    }
    return client.overrideConfiguration(overrides.build()).build();
  }

  private static URI tokenService(String region, Network network) {
    String given = network.variable("AWS_ENDPOINT_URL_STS");
    return given == null ? atAws("sts", region) : HttpUrl.parse("AWS_ENDPOINT_URL_STS", given);
  }

  /** Returns the URL of an AWS service in a region, which is used to match {@code NO_PROXY}. */
  private static URI atAws(String service, String region) {
    String host = service + "." + region + ".amazonaws.com";
    // Older buckets have names that no host could have.
    return URI.create("https://" + host.replaceAll("[^A-Za-z0-9]{2,}|[^A-Za-z0-9.-]", "-"));
  }

  /**
   * Reads static credentials from the unit's variables. The SDK would look only at the process's
   * variables, and a unit can have its own.
   */
  private static AwsCredentials credentials(UnitUrl url, Network network) throws IOException {
    String id = network.variable("AWS_ACCESS_KEY_ID");
    String secret = network.variable("AWS_SECRET_ACCESS_KEY");
    String token = network.variable("AWS_SESSION_TOKEN");
    if (id == null || secret == null) {
      throw new RemoteErrors(url)
          .noCredentials("set both AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
    }
    return token == null
        ? AwsBasicCredentials.create(id, secret)
        : AwsSessionCredentials.create(id, secret, token);
  }

  private static Apache5HttpClient.Builder http(URI server, Network network) throws IOException {
    ProxyConfiguration.Builder through =
        ProxyConfiguration.builder()
            .useEnvironmentVariableValues(false)
            .useSystemPropertyValues(false);
    Network.HttpProxy proxy = network.proxyFor(server);
    if (proxy != null) {
      through.endpoint(URI.create(proxy.toString()));
      if (proxy.user() != null) {
        through.username(proxy.user()).password(proxy.password());
      }
    }
    Apache5HttpClient.Builder http =
        Apache5HttpClient.builder()
            .proxyConfiguration(through.build())
            .maxConnections(64)
            // Waiting for "100 Continue" would add a round trip to each upload.
            .expectContinueEnabled(false)
            .connectionTimeout(Duration.ofSeconds(5))
            .connectionAcquisitionTimeout(Duration.ofMinutes(5))
            .socketTimeout(Duration.ofSeconds(60));
    TrustManager[] trusted = network.trustManagers();
    return trusted == null ? http : http.tlsTrustManagersProvider(() -> trusted);
  }
}
