package io.tiersift.engine.internal.objects.offer;

import io.tiersift.engine.StoreException;
import io.tiersift.format.FormatException;
import io.tiersift.io.task.IoSupplier;
import java.io.IOException;

/**
 * Makes the exceptions that refuse an offer, so that bad bytes from a client are not taken for
 * damage in the store.
 */
final class OfferRefusal {
  private OfferRefusal() {}

  static StoreException because(String fault) {
    return new StoreException(
        StoreException.Kind.INVALID, "the offer is refused, and nothing was named: " + fault);
  }

  /** Runs a step that parses only the client's bytes, and turns a format error into a refusal. */
  static <T> T parseOrRefuse(IoSupplier<T> parsing) throws IOException {
    try {
      return parsing.get();
    } catch (FormatException e) {
      throw because(String.valueOf(e.getMessage()));
    }
  }
}
