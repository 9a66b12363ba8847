package io.tiersift.objectstore.gcs;

import io.tiersift.io.net.Network;
import java.net.Authenticator;
import java.net.PasswordAuthentication;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Gives a proxy its password, and gives it to nobody else. */
final class ProxyLogin extends Authenticator {
  // The JDK reuses a connection only for the same authenticator.
  private static final Map<Network.HttpProxy, ProxyLogin> KNOWN = new ConcurrentHashMap<>();

  private final Network.HttpProxy proxy;

  private ProxyLogin(Network.HttpProxy proxy) {
    this.proxy = proxy;
  }

  static ProxyLogin of(Network.HttpProxy proxy) {
    return KNOWN.computeIfAbsent(proxy, ProxyLogin::new);
  }

  @Override
  protected @Nullable PasswordAuthentication getPasswordAuthentication() {
    return getRequestorType() == RequestorType.PROXY
        ? new PasswordAuthentication(proxy.user(), proxy.password().toCharArray())
        : null;
  }
}
