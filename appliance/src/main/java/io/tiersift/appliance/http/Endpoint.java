package io.tiersift.appliance.http;

import java.io.IOException;
import java.util.function.Consumer;

/** One of the appliance's HTTP APIs. Each reports errors in its own format. */
public interface Endpoint {
  /**
   * Answers a request. It tells {@code operation} the name of the call, for the metrics, once that
   * is known.
   */
  void answer(Exchange exchange, Consumer<String> operation) throws IOException;

  void refuse(Exchange exchange, IOException failure);
}
