package io.tiersift.e2e;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Forwards TCP to the S3 server, and sees what passes without relying on the product's counters.
 */
final class CountingProxy implements AutoCloseable {
  private static final Pattern REQUEST =
      Pattern.compile("(GET|PUT|HEAD|POST|DELETE) (/\\S*) HTTP/1.1");

  final LongAdder downloadedBytes = new LongAdder();
  final List<String> requests = new CopyOnWriteArrayList<>();
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());

  CountingProxy(URI server) throws IOException {
    Thread.startVirtualThread(
        () -> {
          try {
            while (true) {
              Socket client = listener.accept();
              Socket upstream = new Socket(server.getHost(), server.getPort());
              forward(
                  client,
                  upstream,
                  text -> REQUEST.matcher(text).results().forEach(r -> requests.add(r.group())));
              forward(upstream, client, text -> downloadedBytes.add(text.length()));
            }
          } catch (IOException e) {
            // Closed.
          }
        });
  }

  String url() {
    return "http://127.0.0.1:" + listener.getLocalPort();
  }

  void reset() {
    downloadedBytes.reset();
    requests.clear();
  }

  private static void forward(Socket from, Socket to, Consumer<String> observer) {
    Thread.startVirtualThread(
        () -> {
          byte[] buffer = new byte[1 << 16];
          try (from;
              to) {
            to.setTcpNoDelay(true);
            for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
              observer.accept(new String(buffer, 0, count, ISO_8859_1));
              to.getOutputStream().write(buffer, 0, count);
            }
          } catch (IOException e) {
            // Either end hung up.
          }
        });
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
