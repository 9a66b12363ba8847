package io.tiersift.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Pattern;

/**
 * A simulated network link to a server on loopback. All its connections share one bandwidth in each
 * direction. It counts what passes, headers included. It loses nothing, and has no slow start.
 */
final class Link implements AutoCloseable {
  // Sleeps overshoot, so a sender may run this far ahead of the wire.
  private static final long LEAD_NANOS = 4_000_000;
  private static final Pattern DATA_READ = Pattern.compile("GET /[^? ]*/data/");

  private static final Pattern REQUEST = Pattern.compile("(GET|HEAD|PUT|POST|DELETE) /");

  private record Packet(ByteBuffer bytes, long arrivalNanos) {}

  private final class Wire {
    final LongAdder bytes = new LongAdder();
    private long freeNanos = System.nanoTime();

    /** Counts bytes as sent, and returns the time at which the last of them will have left. */
    synchronized long send(int count) {
      bytes.add(count);
      freeNanos = Math.max(freeNanos, System.nanoTime()) + (long) (1e9 * count / bytesPerSecond);
      return freeNanos;
    }
  }

  private final ServerSocket listener = new ServerSocket(0, 256, InetAddress.getLoopbackAddress());
  private final URI server;
  private final double bytesPerSecond;
  private final long oneWayNanos;
  private final Wire up = new Wire();
  private final Wire down = new Wire();
  private final LongAdder dataReads = new LongAdder();
  private final LongAdder requests = new LongAdder();

  Link(URI server, double bytesPerSecond, Duration roundTrip) throws IOException {
    this.server = server;
    this.bytesPerSecond = bytesPerSecond;
    oneWayNanos = roundTrip.toNanos() / 2;
    start(
        () -> {
          while (true) {
            Socket client = listener.accept();
            start(() -> connect(client));
          }
        });
  }

  /** Returns a link that only counts bytes, with no delay or bandwidth limit. */
  static Link to(URI server) throws IOException {
    return new Link(server, Double.POSITIVE_INFINITY, Duration.ZERO);
  }

  String url() {
    return "http://127.0.0.1:" + listener.getLocalPort() + server.getPath();
  }

  long uploadedBytes() {
    return up.bytes.sum();
  }

  long downloadedBytes() {
    return down.bytes.sum();
  }

  /** How many S3 requests have read a data container. */
  long dataReads() {
    return dataReads.sum();
  }

  long requests() {
    return requests.sum();
  }

  /** Counts a request if these bytes begin one. */
  private void countRequest(String start) {
    requests.add(REQUEST.matcher(start).lookingAt() ? 1 : 0);
    dataReads.add(DATA_READ.matcher(start).lookingAt() ? 1 : 0);
  }

  void reset() {
    List.of(up.bytes, down.bytes, dataReads, requests).forEach(LongAdder::reset);
  }

  private void connect(Socket client) throws IOException, InterruptedException {
    try (client;
        Socket upstream = new Socket(server.getHost(), server.getPort())) {
      // The handshake.
      TimeUnit.NANOSECONDS.sleep(2 * oneWayNanos);
      start(() -> carry(client, upstream, up));
      carry(upstream, client, down);
    }
  }

  private void carry(Socket from, Socket to, Wire wire) throws IOException, InterruptedException {
    BlockingQueue<Optional<Packet>> travelling = new LinkedBlockingQueue<>();
    to.setTcpNoDelay(true);
    start(
        () -> {
          try {
            byte[] buffer = new byte[1 << 16];
            for (int count; (count = from.getInputStream().read(buffer)) >= 0; ) {
              if (wire.equals(up)) {
                countRequest(new String(buffer, 0, Math.min(count, 300), ISO_8859_1));
              }
              long sent = wire.send(count);
              travelling.add(
                  Optional.of(
                      new Packet(
                          ByteBuffer.wrap(Arrays.copyOf(buffer, count)), sent + oneWayNanos)));
              TimeUnit.NANOSECONDS.sleep(sent - LEAD_NANOS - System.nanoTime());
            }
          } finally {
            travelling.add(Optional.empty());
          }
        });
    try (to) {
      for (Optional<Packet> next = travelling.take(); next.isPresent(); next = travelling.take()) {
        TimeUnit.NANOSECONDS.sleep(next.get().arrivalNanos() - System.nanoTime());
        ByteBuffer bytes = next.get().bytes();
        to.getOutputStream().write(bytes.array(), bytes.arrayOffset(), bytes.remaining());
      }
    }
  }

  private interface Work {
    void run() throws IOException, InterruptedException;
  }

  private static void start(Work work) {
    Thread.startVirtualThread(
        () -> {
          try {
            work.run();
          } catch (IOException | InterruptedException e) {
            // Either end hung up.
          }
        });
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
