package io.tiersift.recipe.dispatch;

import java.net.InetAddress;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/**
 * One place that takes recipes: a worker, or a load balancer before some.
 *
 * @param ip one of the addresses of the URL's host; null if only a proxy resolves it, or nobody can
 */
record Address(URI url, @Nullable InetAddress ip) {
  boolean isLoopback() {
    return ip != null && ip.isLoopbackAddress();
  }

  boolean isConfidential() {
    return url.getScheme().equals("https") || isLoopback();
  }

  @Override
  public String toString() {
    return "the worker at "
        + url
        + (ip == null || ip.getHostAddress().equals(url.getHost())
            ? ""
            : " (" + ip.getHostAddress() + ")");
  }
}
