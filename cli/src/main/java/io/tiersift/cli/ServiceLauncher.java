package io.tiersift.cli;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/**
 * The options and startup that {@code serve} and {@code worker} share. Each runs its Quarkus
 * application in this process, so that the process id and signals are the application's own.
 */
final class ServiceLauncher {
  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  @Option(
      names = "--port",
      paramLabel = "N",
      description = "Default: ${DEFAULT-VALUE}. 0 picks a free one.")
  int port;

  @Option(names = "--host", paramLabel = "ADDRESS", description = "Default: ${DEFAULT-VALUE}.")
  String host = "127.0.0.1";

  @Option(
      names = "--tls-cert",
      paramLabel = "FILE",
      description = "Speak TLS, with this PEM certificate chain.")
  @Nullable String certificate;

  @Option(
      names = "--tls-key",
      paramLabel = "FILE",
      description = "The certificate's private key, as PEM.")
  @Nullable String key;

  ServiceLauncher(int defaultPort) {
    port = defaultPort;
  }

  /** Passes a setting to the application, if it was given. */
  static void set(String name, @Nullable Object value) {
    if (value != null) {
      System.setProperty("tiersift." + name, value.toString());
    }
  }

  int run() throws IOException, ReflectiveOperationException {
    requireFreePort();
    set("tls.cert", certificate);
    set("tls.key", key);
    System.setProperty("quarkus.http.host", host);
    System.setProperty("quarkus.http.port", Integer.toString(port));
    // The launcher puts the application's jar on the class path for this command.
    Class.forName("io.quarkus.bootstrap.runner.QuarkusEntryPoint")
        .getMethod("main", String[].class)
        .invoke(null, (Object) new String[0]);
    return ExitCode.DONE;
  }

  private void requireFreePort() throws IOException {
    if (port < 0 || port > 65_535) {
      throw new ParameterException(spec.commandLine(), "a port is 0 to 65535");
    }
    try (ServerSocket trial = new ServerSocket()) {
      trial.bind(new InetSocketAddress(host, port));
    } catch (IOException e) {
      throw new IOException(
          "cannot listen on "
              + host
              + ":"
              + port
              + ": "
              + e.getMessage()
              + "; choose another --host or --port",
          e);
    }
  }
}
