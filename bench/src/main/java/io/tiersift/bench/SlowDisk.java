package io.tiersift.bench;

import static java.util.Objects.requireNonNull;

import io.tiersift.format.ContainerKind;
import io.tiersift.io.disk.Disk;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A simulation of storage that serves one read of a data container at a time, in 5 ms, while it is
 * switched on.
 */
final class SlowDisk {
  private static final long REQUEST_NANOS = 5_000_000;

  private final AtomicLong freeAtNanos = new AtomicLong(System.nanoTime());
  private volatile boolean on;

  void set(boolean on) {
    this.on = on;
  }

  Disk around(Disk real) {
    return (Disk)
        Proxy.newProxyInstance(
            Disk.class.getClassLoader(),
            new Class<?>[] {Disk.class},
            (_, method, args) -> {
              if (on
                  && method.getName().equals("read")
                  && args[0].toString().contains("/" + ContainerKind.DATA.prefix())) {
                long now = System.nanoTime();
                TimeUnit.NANOSECONDS.sleep(
                    freeAtNanos.updateAndGet(free -> now + Math.max(0, free - now) + REQUEST_NANOS)
                        - now);
              }
              try {
                return method.invoke(real, args);
              } catch (InvocationTargetException e) {
                throw requireNonNull(e.getCause());
              }
            });
  }
}
