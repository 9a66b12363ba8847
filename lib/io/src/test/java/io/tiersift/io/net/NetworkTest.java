package io.tiersift.io.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NetworkTest {
  @ParameterizedTest
  @CsvSource({
    "https://store.example.com, , true",
    "http://store.example.com, , false",
    "https://store.example.com, 'other, .example.com', false",
    "https://store.example.com, ample.com, true",
    "https://store.example.com:9000, store.example.com:9000, false",
    "https://store.example.com, *, false"
  })
  void theProxyIsForItsSchemeAndNotForExemptHosts(URI target, String exempt, boolean proxied)
      throws Exception {
    Network network =
        new Network(
            Map.of(
                "https_proxy", "me:p%40ss@proxy:3128", "NO_PROXY", exempt == null ? "" : exempt));
    assertThat(network.proxyFor(target))
        .isEqualTo(proxied ? new Network.HttpProxy("proxy", 3128, "me", "p@ss") : null);
  }

  @Test
  void badSettingsAreNamedAndNotRepeated(@TempDir Path directory) throws Exception {
    Path file = Files.writeString(directory.resolve("ca.pem"), "not a certificate");
    Network network =
        new Network(
            Map.of("HTTPS_PROXY", "http://me:se cret@proxy", Network.CA_VARIABLE, file.toString()));
    assertThatThrownBy(() -> network.proxyFor(URI.create("https://host")))
        .hasMessageContaining("HTTPS_PROXY")
        .hasMessageNotContaining("cret");
    assertThatThrownBy(network::trustManagers).hasMessageContaining("PEM");
    Files.delete(file);
    assertThatThrownBy(network::trustManagers).hasMessageContaining("no such file");
  }
}
