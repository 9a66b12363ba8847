package io.tiersift.appliance;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.MeterRegistry;
import io.tiersift.api.engine.StoreEvent;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Writes the store's events to the log, and counts them for the metrics. */
final class EventLog implements StoreEvent.Listener {
  private static final Logger LOG = Logger.getLogger("io.tiersift.engine");

  private final Map<StoreEvent.Kind, LongAdder> counts = new ConcurrentHashMap<>();
  // The store opens before Quarkus has set up logging, so its first events wait.
  private @Nullable List<StoreEvent> waiting = new ArrayList<>();

  @Override
  public synchronized void on(StoreEvent event) {
    countOf(event.kind()).increment();
    if (waiting != null) {
      waiting.add(event);
    } else {
      log(event);
    }
  }

  /** Logs the events so far, and exports the counts. */
  synchronized void start(MeterRegistry registry) {
    Objects.<List<StoreEvent>>requireNonNullElse(waiting, List.of()).forEach(EventLog::log);
    waiting = null;
    for (StoreEvent.Kind kind : StoreEvent.Kind.values()) {
      FunctionCounter.builder("tiersift.events", countOf(kind), LongAdder::doubleValue)
          .tag("kind", nameOf(kind))
          .register(registry);
    }
  }

  private LongAdder countOf(StoreEvent.Kind kind) {
    return counts.computeIfAbsent(kind, _ -> new LongAdder());
  }

  private static void log(StoreEvent event) {
    LOG.logf(
        event.kind().isTrouble() ? Logger.Level.WARN : Logger.Level.INFO,
        "%s: %s",
        nameOf(event.kind()),
        event.message());
  }

  private static String nameOf(StoreEvent.Kind kind) {
    return kind.name().toLowerCase(Locale.ROOT);
  }
}
