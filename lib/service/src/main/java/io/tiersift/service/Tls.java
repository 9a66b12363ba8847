package io.tiersift.service;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tiersift.io.disk.DiskErrors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** Switches a service's one port to TLS, if a certificate and its key are named. */
public final class Tls {
  private Tls() {}

  private static boolean isOn() {
    return ServiceSettings.get("tls.cert") != null || ServiceSettings.get("tls.key") != null;
  }

  /**
   * Sets the Quarkus properties for TLS, if a certificate and its key are named. Call it before
   * Quarkus starts.
   */
  public static void configure() {
    if (isOn()) {
      System.setProperty(
          "quarkus.http.ssl.certificate.files", pemFile("tls.cert", "CERTIFICATE-----"));
      System.setProperty(
          "quarkus.http.ssl.certificate.key-files", pemFile("tls.key", "PRIVATE KEY-----"));
      System.setProperty("quarkus.http.ssl.certificate.reload-period", "1m");
      System.setProperty("quarkus.http.insecure-requests", "disabled");
    }
  }

  private static String pemFile(String setting, String marker) {
    String file = ServiceSettings.get(setting);
    if (file == null) {
      throw new IllegalArgumentException("TLS needs both a certificate and its key");
    }
    try (InputStream in = Files.newInputStream(Path.of(file))) {
      if (!new String(in.readNBytes(1 << 20), ISO_8859_1).contains(marker)) {
        throw new IllegalArgumentException(
            file + " is not a PEM file with a " + marker.replace("-", "").toLowerCase(Locale.ROOT));
      }
      return file;
    } catch (IOException e) {
      throw new IllegalArgumentException("cannot read " + DiskErrors.describe(e), e);
    }
  }

  /**
   * Returns the URL at which a service listens. It uses the secure port if TLS is on, and otherwise
   * the plain one.
   */
  public static String url(String host, int plainPort, int securePort) {
    String address = host.contains(":") ? "[" + host + "]" : host;
    return isOn() ? "https://" + address + ":" + securePort : "http://" + address + ":" + plainPort;
  }
}
