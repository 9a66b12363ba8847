package io.tiersift.objectstore.provider;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.io.disk.RealDisk;
import io.tiersift.io.net.Network;
import io.tiersift.objectstore.ForwardingObjectStore;
import io.tiersift.objectstore.ObjectStore;
import io.tiersift.objectstore.ObjectStoreException;
import io.tiersift.objectstore.azure.AzureObjectStore;
import io.tiersift.objectstore.directory.DirectoryObjectStore;
import io.tiersift.objectstore.gcs.GcsObjectStore;
import io.tiersift.objectstore.remote.PastObjectStore;
import io.tiersift.objectstore.remote.RemoteObjectStore;
import io.tiersift.objectstore.s3.S3ObjectStore;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Supplier;

/** Opens object stores by URL. */
public final class Providers {
  private Providers() {}

  /**
   * Opens the object store at a URL, with the process's environment variables. It returns at once:
   * a provider's SDK is slow to load, so it is loaded by the first call.
   */
  public static ObjectStore open(UnitUrl url) {
    return open(url, new Network(System.getenv()));
  }

  public static ObjectStore open(UnitUrl url, Network network) {
    return openReconnecting(url, () -> network);
  }

  /**
   * Opens an object store that reconnects whenever its variables have changed, as they do when
   * credentials are rotated.
   */
  public static ObjectStore openReconnecting(UnitUrl url, Supplier<Network> network) {
    return new OnFirstUse(url, network);
  }

  private static final class OnFirstUse extends ForwardingObjectStore {
    private record Opened(Network network, ObjectStore store) {}

    private final UnitUrl url;
    private final Supplier<Network> networks;
    // The current store, and then the previous one, which may still have requests under way.
    private final Deque<Opened> opened = new ArrayDeque<>();

    OnFirstUse(UnitUrl url, Supplier<Network> networks) {
      this.url = url;
      this.networks = networks;
    }

    @Override
    protected synchronized ObjectStore delegate() throws ObjectStoreException {
      Network network = networks.get();
      if (opened.isEmpty() || !opened.getFirst().network().equals(network)) {
        opened.addFirst(new Opened(network, connect(network)));
        if (opened.size() > 2) {
          opened.removeLast().store().close();
        }
      }
      return opened.getFirst().store();
    }

    private ObjectStore connect(Network network) throws ObjectStoreException {
      try {
        return switch (url.provider()) {
          case DIRECTORY -> new DirectoryObjectStore(new RealDisk(), Path.of(url.bucket()));
          case S3 -> atItsTime(new S3ObjectStore(url, network));
          case AZURE -> atItsTime(new AzureObjectStore(url, network));
          case GCS -> atItsTime(new GcsObjectStore(url, network));
        };
      } catch (ObjectStoreException e) {
        throw e;
      } catch (IOException badSetting) {
        throw new ObjectStoreException(
            ObjectStoreException.Reason.UNAVAILABLE, String.valueOf(badSetting.getMessage()));
      }
    }

    private ObjectStore atItsTime(RemoteObjectStore bucket) {
      Instant time = url.asOf();
      return time == null ? bucket : new PastObjectStore(bucket, time);
    }

    @Override
    public synchronized void close() {
      opened.forEach(each -> each.store().close());
    }
  }
}
