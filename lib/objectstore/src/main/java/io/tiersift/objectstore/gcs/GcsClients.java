package io.tiersift.objectstore.gcs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.api.client.http.HttpTransport;
import com.google.api.client.http.javanet.NetHttpTransport;
import com.google.api.gax.retrying.BasicResultRetryAlgorithm;
import com.google.api.gax.retrying.ResultRetryAlgorithm;
import com.google.auth.Credentials;
import com.google.auth.oauth2.GoogleCredentials;
import com.google.auth.oauth2.ServiceAccountCredentials;
import com.google.cloud.NoCredentials;
import com.google.cloud.http.HttpTransportOptions;
import com.google.cloud.storage.HttpStorageOptions;
import com.google.cloud.storage.Storage;
import com.google.cloud.storage.StorageOptions;
import com.google.cloud.storage.StorageRetryStrategy;
import io.tiersift.api.unit.UnitUrl;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.remote.RemoteErrors;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import org.jspecify.annotations.Nullable;

/**
 * Builds the Google Cloud Storage SDK's client for a unit. The credentials are the key in {@code
 * GOOGLE_CREDENTIALS}, or else Google's application default ones.
 */
final class GcsClients {
  static final String CREDENTIALS_REMEDY =
      "set GOOGLE_APPLICATION_CREDENTIALS to a key file, or check the workload's identity";

  private GcsClients() {}

  static Storage forUrl(UnitUrl url, Network network) throws IOException {
    // The JDK reads both properties once. By default it keeps only five connections, and gives a
    // proxy no password.
    System.getProperties().putIfAbsent("http.maxConnections", "64");
    System.getProperties().putIfAbsent("jdk.http.auth.tunneling.disabledSchemes", "");
    NetHttpTransport.Builder builder =
        new NetHttpTransport.Builder().setConnectionFactory(target -> connect(target, network));
    if (network.trustManagers() != null) {
      builder.setSslSocketFactory(network.tls().getSocketFactory());
    }
    HttpTransport transport = builder.build();
    HttpStorageOptions.Builder options =
        StorageOptions.http()
            // No call here needs a project, and without one the SDK asks the metadata service.
            .setProjectId("unused")
            .setCredentials(credentials(url, network, transport))
            .setStorageRetryStrategy(new NoRetries())
            .setTransportOptions(
                HttpTransportOptions.newBuilder()
                    .setHttpTransportFactory(() -> transport)
                    .setConnectTimeout(5_000)
                    .setReadTimeout(60_000)
                    .build());
    if (url.endpoint() != null) {
      options.setHost(url.endpoint().toString());
    }
    return options.build().getService();
  }

  private static Credentials credentials(UnitUrl url, Network network, HttpTransport transport)
      throws IOException {
    if (url.endpoint() != null && url.endpoint().getScheme().equals("http")) {
      // An emulator. A token never travels in the clear.
      return NoCredentials.getInstance();
    }
    String key = network.variable("GOOGLE_CREDENTIALS");
    try {
      // The variable may hold only a service account's key, since other kinds of credentials can
      // name a file to read or a program to run.
      return key == null
          ? GoogleCredentials.getApplicationDefault(() -> transport)
          : ServiceAccountCredentials.fromStream(
              new ByteArrayInputStream(key.getBytes(UTF_8)), () -> transport);
    } catch (IOException | IllegalArgumentException e) {
      throw new RemoteErrors(url)
          .noCredentials(
              key == null
                  ? CREDENTIALS_REMEDY
                  : "GOOGLE_CREDENTIALS must hold a service account's JSON key");
    }
  }

  private static HttpURLConnection connect(URL target, Network network) throws IOException {
    Network.HttpProxy proxy =
        network.proxyFor(URI.create(target.getProtocol() + "://" + target.getAuthority()));
    if (proxy == null) {
      return (HttpURLConnection) target.openConnection(Proxy.NO_PROXY);
    }
    HttpURLConnection connection =
        (HttpURLConnection)
            target.openConnection(
                new Proxy(Proxy.Type.HTTP, new InetSocketAddress(proxy.host(), proxy.port())));
    if (proxy.user() != null) {
      connection.setAuthenticator(ProxyLogin.of(proxy));
    }
    return connection;
  }

  /**
   * Turns off the SDK's retries, so that {@link GcsObjectStore} does all the retrying. The SDK
   * retries no batch, and resumes a download that is cut off endlessly and without a pause.
   */
  private static final class NoRetries extends BasicResultRetryAlgorithm<Object>
      implements StorageRetryStrategy {
    @Override
    public boolean shouldRetry(@Nullable Throwable failure, @Nullable Object response) {
      return false;
    }

    @Override
    public ResultRetryAlgorithm<?> getIdempotentHandler() {
      return this;
    }

    @Override
    public ResultRetryAlgorithm<?> getNonidempotentHandler() {
      return this;
    }
  }
}
