package io.tiersift.appliance.tiers;

import io.tiersift.api.engine.OperationControl;
import io.tiersift.engine.StoreException;
import io.tiersift.io.net.Network;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.List;

/**
 * Holds a clean back until a worker listens, for workers that are only started when a clean wants
 * them.
 */
public record WorkerWait(List<String> urls, Network network) {
  private static final int TRY_MILLIS = 1000;

  /**
   * Waits until a worker accepts connections, for at most the given time. It returns normally when
   * the time is up, and the clean then reports that no worker answered.
   */
  public void awaitWorker(Duration patience, OperationControl control)
      throws InterruptedException, StoreException {
    long deadline = System.nanoTime() + patience.toNanos();
    while (!urls.isEmpty()
        && urls.stream().noneMatch(this::mayBeUp)
        && deadline - System.nanoTime() > 0) {
      control.checkpoint("workers", 0, 0);
      Thread.sleep(TRY_MILLIS);
    }
  }

  private boolean mayBeUp(String text) {
    URI url = URI.create(text);
    int port = url.getPort() >= 0 ? url.getPort() : url.getScheme().equals("https") ? 443 : 80;
    try (Socket socket = new Socket()) {
      if (network.proxyFor(url) == null) {
        socket.connect(new InetSocketAddress(url.getHost(), port), TRY_MILLIS);
      }
      return true;
    } catch (IOException e) {
      return false;
    }
  }
}
