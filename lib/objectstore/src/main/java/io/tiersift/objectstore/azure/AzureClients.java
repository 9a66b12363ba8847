package io.tiersift.objectstore.azure;

import static java.util.Objects.requireNonNull;

import com.azure.core.credential.SimpleTokenCache;
import com.azure.core.credential.TokenCredential;
import com.azure.core.credential.TokenRequestContext;
import com.azure.core.http.HttpAuthorization;
import com.azure.core.http.HttpClient;
import com.azure.core.http.ProxyOptions;
import com.azure.core.http.netty.NettyAsyncHttpClientBuilder;
import com.azure.core.util.Configuration;
import com.azure.identity.DefaultAzureCredentialBuilder;
import com.azure.identity.WorkloadIdentityCredentialBuilder;
import com.azure.storage.blob.BlobContainerClient;
import com.azure.storage.blob.BlobServiceClientBuilder;
import com.azure.storage.blob.options.BlockBlobStageBlockFromUrlOptions;
import com.azure.storage.blob.sas.BlobSasPermission;
import com.azure.storage.blob.sas.BlobServiceSasSignatureValues;
import com.azure.storage.blob.specialized.BlockBlobClient;
import com.azure.storage.common.StorageSharedKeyCredential;
import com.azure.storage.common.policy.RequestRetryOptions;
import com.azure.storage.common.policy.RetryPolicyType;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.resolver.DefaultAddressResolverGroup;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.io.net.HttpUrl;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.remote.Backoff;
import io.tiersift.objectstore.remote.RemoteErrors;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManager;
import org.jspecify.annotations.Nullable;
import reactor.netty.resources.ConnectionProvider;

/**
 * Builds the Azure SDK's client for a unit. Credentials come from the variables that Azure's own
 * tools read.
 */
final class AzureClients {
  static final String CREDENTIALS_REMEDY =
      "set AZURE_STORAGE_KEY, AZURE_STORAGE_SAS_TOKEN or AZURE_STORAGE_CONNECTION_STRING, or check the workload's identity";

  /**
   * Authorizes Azure to read the source blob of a copy, which the request's own credentials do not
   * do.
   */
  interface SourceAccess {
    BlockBlobStageBlockFromUrlOptions toRead(BlockBlobClient source, String blockId);
  }

  /** A container's client, and the way to authorize copy sources with its kind of credentials. */
  record Connected(BlobContainerClient container, SourceAccess sources) {}

  private final UnitUrl url;
  private final Network network;
  private final RemoteErrors errors;

  AzureClients(UnitUrl url, Network network) {
    this.url = url;
    this.network = network;
    errors = new RemoteErrors(url);
  }

  Connected connect() throws IOException {
    Map<String, String> connection = connectionString();
    String account = account(connection);
    URI endpoint = endpoint(connection, account);
    BlobServiceClientBuilder service =
        new BlobServiceClientBuilder()
            .endpoint(endpoint.toString())
            .httpClient(httpTo(endpoint))
            .retryOptions(
                new RequestRetryOptions(
                    RetryPolicyType.EXPONENTIAL,
                    Backoff.MAX_ATTEMPTS,
                    null,
                    Duration.ofMillis(200),
                    Duration.ofSeconds(10),
                    null));
    String key = connection.getOrDefault("AccountKey", network.variable("AZURE_STORAGE_KEY"));
    String sas =
        connection.getOrDefault(
            "SharedAccessSignature", network.variable("AZURE_STORAGE_SAS_TOKEN"));
    SourceAccess sources;
    if (key != null) {
      service.credential(sharedKey(account, key));
      sources =
          (blob, block) ->
              signed(
                  blob,
                  block,
                  blob.generateSas(
                      new BlobServiceSasSignatureValues(
                          OffsetDateTime.now(ZoneOffset.UTC).plusHours(1),
                          new BlobSasPermission().setReadPermission(true))));
    } else if (sas != null) {
      service.sasToken(sas);
      sources = (blob, block) -> signed(blob, block, sas.replaceFirst("^\\?", ""));
    } else if (endpoint.getScheme().equals("https")) {
      TokenCredential identity = identity();
      service.credential(identity);
      SimpleTokenCache tokens =
          new SimpleTokenCache(
              () ->
                  identity.getToken(
                      new TokenRequestContext().addScopes("https://storage.azure.com/.default")));
      sources =
          (blob, block) ->
              new BlockBlobStageBlockFromUrlOptions(block, blob.getBlobUrl())
                  .setSourceAuthorization(
                      new HttpAuthorization(
                          "Bearer", requireNonNull(tokens.getToken().block()).getToken()));
    } else {
      // An identity's token never travels in the clear.
      throw errors.noCredentials(CREDENTIALS_REMEDY);
    }
    return new Connected(service.buildClient().getBlobContainerClient(url.bucket()), sources);
  }

  private static BlockBlobStageBlockFromUrlOptions signed(
      BlockBlobClient source, String blockId, String signature) {
    return new BlockBlobStageBlockFromUrlOptions(blockId, source.getBlobUrl() + "?" + signature);
  }

  /**
   * Parses {@code AZURE_STORAGE_CONNECTION_STRING} into its fields. The SDK's own parser would let
   * the string overrule the unit's URL, and would repeat the string in its errors.
   */
  private Map<String, String> connectionString() {
    Map<String, String> fields = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String field :
        Objects.requireNonNullElse(network.variable("AZURE_STORAGE_CONNECTION_STRING"), "")
            .split(";", -1)) {
      String[] pair = field.strip().split("=", 2);
      if (pair.length == 2) {
        fields.put(pair[0], pair[1]);
      }
    }
    return fields;
  }

  private String account(Map<String, String> connection) throws IOException {
    URI endpoint = url.endpoint();
    String inPath = endpoint == null ? "" : endpoint.getPath().replace("/", "");
    return Stream.<@Nullable String>of(
            url.option("account"),
            inPath,
            connection.get("AccountName"),
            network.variable("AZURE_STORAGE_ACCOUNT"),
            accountIn(connection.getOrDefault("BlobEndpoint", "")))
        .filter(name -> name != null && name.matches("[a-z0-9]{3,24}"))
        .map(String::valueOf)
        .findFirst()
        .orElseThrow(
            () ->
                errors.unavailable(
                    "no storage account is known; set account= in the URL, or AZURE_STORAGE_ACCOUNT"));
  }

  /**
   * Extracts the account's name from a blob endpoint. A connection string with a shared access
   * signature names its account only there.
   */
  private static String accountIn(String endpoint) {
    return endpoint.replaceFirst("^https?://(?:([^./]+)\\.blob\\..*|[^/]+/([^/]+)/?)$", "$1$2");
  }

  private URI endpoint(Map<String, String> connection, String account) throws IOException {
    String suffix = connection.getOrDefault("EndpointSuffix", "core.windows.net");
    String given =
        Objects.requireNonNullElse(
            url.option("endpoint"),
            connection.getOrDefault("BlobEndpoint", "https://" + account + ".blob." + suffix));
    try {
      URI endpoint = HttpUrl.parse("the blob endpoint", given);
      // A bare address cannot name the account, so the path does.
      boolean byPath =
          endpoint.getPath().isEmpty() && endpoint.getHost().matches("localhost|[0-9.]+|\\[.*");
      return byPath ? URI.create(endpoint + "/" + account) : endpoint;
    } catch (IllegalArgumentException e) {
      throw errors.unavailable(String.valueOf(e.getMessage()));
    }
  }

  private StorageSharedKeyCredential sharedKey(String account, String key) throws IOException {
    if (!key.matches("([A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}(==|[A-Za-z0-9+/][A-Za-z0-9+/=])")) {
      throw errors.noCredentials("the account key is not in Base64; copy it again");
    }
    return new StorageSharedKeyCredential(account, key);
  }

  private TokenCredential identity() throws IOException {
    String authority =
        Objects.requireNonNullElse(
            network.variable("AZURE_AUTHORITY_HOST"), "https://login.microsoftonline.com");
    HttpClient http = httpTo(URI.create(authority));
    if (network.variable("AZURE_FEDERATED_TOKEN_FILE") == null) {
      return new DefaultAzureCredentialBuilder().httpClient(http).build();
    }
    // The cluster names the authority, so there is no need to ask the public cloud about it.
    return new WorkloadIdentityCredentialBuilder()
        .httpClient(http)
        .disableInstanceDiscovery()
        .build();
  }

  private HttpClient httpTo(URI server) throws IOException {
    reactor.netty.http.client.HttpClient netty =
        reactor.netty.http.client.HttpClient.create(
                ConnectionProvider.builder("azure")
                    .maxConnections(64)
                    .pendingAcquireMaxCount(-1)
                    .pendingAcquireTimeout(Duration.ofMinutes(5))
                    .maxIdleTime(Duration.ofSeconds(50))
                    .build())
            .resolver(DefaultAddressResolverGroup.INSTANCE);
    TrustManager[] trusted = network.trustManagers();
    if (trusted != null && server.getScheme().equals("https")) {
      try {
        SslContext tls =
            SslContextBuilder.forClient()
                .trustManager(trusted[0])
                .endpointIdentificationAlgorithm("HTTPS")
                .build();
        netty = netty.secure(spec -> spec.sslContext(tls));
      } catch (SSLException e) {
        throw errors.unanswered(e);
      }
    }
    NettyAsyncHttpClientBuilder http =
        new NettyAsyncHttpClientBuilder(netty)
            .configuration(Configuration.NONE)
            .connectTimeout(Duration.ofSeconds(5));
    Network.HttpProxy proxy = network.proxyFor(server);
    if (proxy != null) {
      ProxyOptions options =
          new ProxyOptions(
              ProxyOptions.Type.HTTP, new InetSocketAddress(proxy.host(), proxy.port()));
      options.setNonProxyHosts("169.254.169.254");
      http.proxy(
          proxy.user() == null ? options : options.setCredentials(proxy.user(), proxy.password()));
    }
    return http.build();
  }
}
