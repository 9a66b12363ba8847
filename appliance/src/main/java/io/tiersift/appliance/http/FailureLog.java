package io.tiersift.appliance.http;

import io.tiersift.engine.StoreException;
import java.io.IOException;
import org.jboss.logging.Logger;

/** Logs the failures of requests that are the appliance's fault, and not the client's. */
public final class FailureLog {
  private static final Logger LOG = Logger.getLogger(FailureLog.class);

  private FailureLog() {}

  /**
   * Logs a failure of the store if its status is a server error, or if the answer had begun as a
   * success.
   */
  public static void failed(Exchange exchange, IOException failure, int status) {
    if (failure instanceof StoreException && (status >= 500 || status < 300)) {
      LOG.errorf("request %s: %s", exchange.id(), failure.getMessage());
    }
  }

  /** Logs a bug with its stack trace, and returns what to tell the client. */
  public static Refusal bug(Exchange exchange, Throwable bug) {
    LOG.error("request " + exchange.id() + " met a bug", bug);
    return ErrorCode.InternalError.because("The appliance met a bug, and has logged it.");
  }
}
