package io.tiersift.cloud.provider;

import io.tiersift.cloud.ForwardingObjectStore;
import io.tiersift.cloud.ObjectStore;
import io.tiersift.cloud.ObjectStoreException;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.directory.DirectoryObjectStore;
import io.tiersift.cloud.directory.RealDisk;
import io.tiersift.cloud.s3.S3ObjectStore;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Opens object stores by URL. */
public final class Providers {
  private Providers() {}

  /** Returns at once. A provider's SDK is slow to load, so that waits for the first call. */
  public static ObjectStore open(UnitUrl url) {
    return new OnFirstUse(url);
  }

  private static final class OnFirstUse extends ForwardingObjectStore {
    private final UnitUrl url;
    private @Nullable ObjectStore opened;

    OnFirstUse(UnitUrl url) {
      this.url = url;
    }

    @Override
    protected synchronized ObjectStore delegate() throws ObjectStoreException {
      if (opened == null) {
        opened =
            switch (url) {
              case UnitUrl.Directory(Path path) -> new DirectoryObjectStore(new RealDisk(), path);
              case UnitUrl.S3 s3 -> S3ObjectStore.open(s3);
            };
      }
      return opened;
    }

    @Override
    public synchronized void close() {
      if (opened != null) {
        opened.close();
      }
    }
  }
}
