package io.tiersift.io.net;

import java.net.URI;
import java.net.URISyntaxException;

/** Validates the server URLs that users type. */
public final class HttpUrl {
  private HttpUrl() {}

  /** Accepts an HTTP or HTTPS URL with no credentials or query, and drops a final slash. */
  public static URI parse(String what, String text) {
    String rule = what + " must be http://host[:port] or https://host[:port], with no credentials";
    URI url;
    try {
      url = new URI(text.replaceFirst("/$", ""));
    } catch (URISyntaxException e) {
      // The cause would repeat the text, and with it any secret.
      throw new IllegalArgumentException(rule);
    }
    if (!("http".equals(url.getScheme()) || "https".equals(url.getScheme()))
        || url.getHost() == null
        || url.getPort() > 65_535
        || url.getUserInfo() != null
        || url.getQuery() != null
        || url.getFragment() != null) {
      throw new IllegalArgumentException(rule);
    }
    return url;
  }
}
