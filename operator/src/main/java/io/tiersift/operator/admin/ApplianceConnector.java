package io.tiersift.operator.admin;

import io.tiersift.client.AdminClient;
import io.tiersift.crds.DedupAppliance;
import io.tiersift.engine.StoreException;
import io.tiersift.io.task.LruCache;
import io.tiersift.operator.kube.Problem;
import io.tiersift.operator.kube.SecretData;
import io.tiersift.operator.kube.Secrets;
import java.time.Duration;
import java.util.function.Function;

/**
 * Opens an appliance's admin API with the root credentials and the certificate in its Secrets. It
 * reuses a client while those stay the same, since each new one needs a TLS context and a handshake
 * of its own. Safe for many threads.
 */
public final class ApplianceConnector {
  /** Reaches each appliance through its Service. */
  public static final ApplianceConnector IN_CLUSTER = new ApplianceConnector(Endpoint::url);

  // Long enough for the appliance to give up on a bucket, and say why.
  private static final Duration READ_TIMEOUT = Duration.ofSeconds(90);

  private static final int CLIENTS_KEPT = 64;

  /** All that a client is made from. */
  private record Access(
      String url, String accessKey, String secretKey, String certificate, Duration readTimeout) {
    AdminClient newClient() throws StoreException {
      return AdminClient.pinned(url, accessKey, secretKey, certificate, readTimeout);
    }

    /** Leaves the keys out. */
    @Override
    public String toString() {
      return url;
    }
  }

  private final Function<Endpoint, String> urlOf;
  private final LruCache<Access, AdminClient> clients = new LruCache<>(CLIENTS_KEPT, _ -> 1);

  /** Makes a connector that reaches each appliance at the URL which {@code urlOf} gives. */
  public ApplianceConnector(Function<Endpoint, String> urlOf) {
    this.urlOf = urlOf;
  }

  public ApplianceAdmin connect(DedupAppliance appliance, Secrets secrets) throws Problem {
    return connect(appliance, secrets, READ_TIMEOUT);
  }

  public ApplianceAdmin connect(DedupAppliance appliance, Secrets secrets, Duration readTimeout)
      throws Problem {
    Endpoint endpoint = new Endpoint(appliance);
    SecretData root = secrets.read(endpoint.rootSecret());
    String tls = endpoint.tlsSecret().orElse(null);
    String certificate = tls == null ? "" : secrets.read(tls).get("tls.crt");
    Access access =
        new Access(
            urlOf.apply(endpoint),
            root.get(Endpoint.ACCESS_KEY),
            root.get(Endpoint.SECRET_KEY),
            certificate,
            readTimeout);
    try {
      AdminClient client = clients.get(access);
      if (client == null) {
        client = access.newClient();
        clients.put(access, client);
      }
      return new ApplianceAdmin(client);
    } catch (StoreException e) {
      throw ApplianceAdmin.problemOf(e);
    }
  }
}
