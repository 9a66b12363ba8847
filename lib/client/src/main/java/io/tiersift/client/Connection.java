package io.tiersift.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectReader;
import io.tiersift.api.admin.Api;
import io.tiersift.api.engine.StoreEvent;
import io.tiersift.engine.StoreException;
import io.tiersift.engine.StoreException.Kind;
import io.tiersift.io.Causes;
import io.tiersift.io.net.HttpUrl;
import io.tiersift.io.net.Network;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.ProtocolException;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Map;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/** Makes signed requests to one appliance. */
final class Connection {
  private static final ObjectReader LENIENT =
      Api.JSON.reader().without(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

  private final URI server;
  private final AwsCredentialsIdentity credentials;
  private final Network network;
  private final Duration readTimeout;
  private final boolean pinned;
  private StoreEvent.Listener events = _ -> {};
  private @Nullable SSLSocketFactory tls;

  /** Creates a connection that waits for an answer however long that takes. */
  Connection(String url, Network network, StoreEvent.Listener events) throws StoreException {
    this(url, network, Duration.ZERO, false);
    this.events = events;
  }

  /**
   * Returns a connection for a caller that has the appliance's own certificate, which is then
   * accepted whatever names it is for. It uses no proxy.
   */
  static Connection pinned(
      String url, String accessKey, String secretKey, String certificate, Duration readTimeout)
      throws StoreException {
    Map<String, String> variables =
        Map.of(
            Api.ACCESS_KEY_VARIABLE,
            accessKey,
            Api.SECRET_KEY_VARIABLE,
            secretKey,
            Network.CA_TEXT_VARIABLE,
            certificate);
    return new Connection(url, new Network(variables), readTimeout, true);
  }

  private Connection(String url, Network network, Duration readTimeout, boolean pinned)
      throws StoreException {
    this.readTimeout = readTimeout;
    this.pinned = pinned;
    this.network = network;
    String accessKey = network.variable(Api.ACCESS_KEY_VARIABLE);
    String secretKey = network.variable(Api.SECRET_KEY_VARIABLE);
    if (accessKey == null || secretKey == null) {
      throw new StoreException(
          Kind.INVALID,
          "set %s and %s to the appliance's root credentials, or for put, get, ls and rm to an access key"
              .formatted(Api.ACCESS_KEY_VARIABLE, Api.SECRET_KEY_VARIABLE));
    }
    credentials = AwsCredentialsIdentity.create(accessKey, secretKey);
    try {
      server = HttpUrl.parse("the server's URL", url);
    } catch (IllegalArgumentException e) {
      throw new StoreException(Kind.INVALID, String.valueOf(e.getMessage()));
    }
  }

  private Connection(Connection other, Duration readTimeout) {
    this.readTimeout = readTimeout;
    pinned = other.pinned;
    events = other.events;
    network = other.network;
    credentials = other.credentials;
    server = other.server;
  }

  Connection withReadTimeout(Duration readTimeout) {
    return new Connection(this, readTimeout);
  }

  static String escape(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }

  static <T> T parse(byte[] json, Class<T> type) throws IOException {
    return LENIENT.forType(type).readValue(json);
  }

  <T> T call(String method, String path, @Nullable Object body, Class<T> answer)
      throws StoreException {
    return send(method, path, body == null ? new byte[0] : Api.write(body).getBytes(UTF_8), answer);
  }

  <T> T send(String method, String path, byte[] body, Class<T> answer) throws StoreException {
    try {
      HttpURLConnection request = open(method, path, body);
      if (!method.equals("GET")) {
        request.setDoOutput(true);
        // This also keeps the JDK from sending the request a second time by itself.
        request.setFixedLengthStreamingMode(body.length);
        request.getOutputStream().write(body);
      }
      return answerOf(request, answer);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  <T> T answerOf(HttpURLConnection request, Class<T> answer) throws IOException {
    try (InputStream in = bodyOf(request)) {
      return parse(in.readAllBytes(), answer);
    }
  }

  InputStream bodyOf(HttpURLConnection request) throws IOException {
    if (request.getResponseCode() / 100 == 2) {
      if (request.getHeaderField(Api.CATALOG_INCOMPLETE_HEADER) != null) {
        events.report(
            StoreEvent.Kind.CATALOG_INCOMPLETE,
            "the appliance's catalog may be incomplete, so it removes, overwrites and cleans nothing; check says more");
      }
      return request.getInputStream();
    }
    try (InputStream error = request.getErrorStream()) {
      if (error != null
          && String.valueOf(request.getContentType()).startsWith("application/json")) {
        throw parse(error.readNBytes(1 << 20), Api.Problem.class).toException();
      }
      int status = request.getResponseCode();
      boolean isFinal = status < 500 && status != 408 && status != 429;
      throw isFinal
          ? new ProtocolException("it answered HTTP " + status)
          : new IOException("it answered HTTP " + status);
    }
  }

  /**
   * Prepares a signed request, without sending its body. A stream of frames is signed as an empty
   * body.
   */
  HttpURLConnection open(String method, String path, byte[] body) throws IOException {
    URI url = URI.create(server + Api.ROOT + path);
    SdkHttpRequest.Builder unsigned =
        SdkHttpRequest.builder().uri(url).method(SdkHttpMethod.fromValue(method));

    SdkHttpRequest signed =
        AwsV4HttpSigner.create()
            .sign(
                signing ->
                    signing
                        .identity(credentials)
                        .request(unsigned.build())
                        .payload(ContentStreamProvider.fromByteArrayUnsafe(body))
                        .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                        .putProperty(AwsV4HttpSigner.REGION_NAME, "us-east-1")
                        .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                        .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false))
            .request();
    HttpURLConnection request = network.connectionTo(url);
    if (request instanceof HttpsURLConnection secure) {
      secure.setSSLSocketFactory(tls());
      if (pinned) {
        secure.setHostnameVerifier((_, session) -> isPinned(session));
      }
    }
    request.setRequestMethod(method);
    request.setConnectTimeout(10_000);
    request.setReadTimeout((int) readTimeout.toMillis());
    request.setInstanceFollowRedirects(false);
    request.setRequestProperty("Content-Type", "application/json");
    signed.forEachHeader((name, values) -> request.setRequestProperty(name, values.getFirst()));
    return request;
  }

  private boolean isPinned(SSLSession session) {
    try {
      return network.privateAuthorities().indexOf(session.getPeerCertificates()[0]) == 0;
    } catch (IOException e) {
      return false;
    }
  }

  private synchronized SSLSocketFactory tls() throws IOException {
    if (tls == null) {
      tls = network.tls().getSocketFactory();
    }
    return tls;
  }

  StoreException failure(IOException cause) {
    if (cause instanceof StoreException refusal) {
      return refusal;
    }
    return new StoreException(
        Kind.UNAVAILABLE,
        "cannot reach the appliance at %s: %s; %s"
            .formatted(server, Causes.rootMessage(cause), remedyFor(cause)),
        cause);
  }

  private String remedyFor(IOException cause) {
    if (cause instanceof SSLHandshakeException) {
      return "if its CA is private, name the PEM file in " + Network.CA_VARIABLE;
    }
    // A server with TLS hangs up on a request without it.
    boolean mayWantTls =
        server.toString().startsWith("http:") && !(cause instanceof ConnectException);
    return "check that it is running there" + (mayWantTls ? ", and whether it needs https://" : "");
  }
}
