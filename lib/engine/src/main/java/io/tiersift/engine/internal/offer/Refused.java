package io.tiersift.engine.internal.offer;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.StoreException;
import io.tiersift.format.FormatException;
import java.io.IOException;

/** Sorts what is wrong with a source's bytes from what is wrong with the store's. */
final class Refused {
  private Refused() {}

  static StoreException because(String fault) {
    return new StoreException(
        StoreException.Kind.INVALID, "the offer is refused, and nothing was named: " + fault);
  }

  /** Runs a step that reads nothing but the source's bytes. */
  static <T> T unlessParsed(IoSupplier<T> parsing) throws IOException {
    try {
      return parsing.get();
    } catch (FormatException e) {
      throw because(String.valueOf(e.getMessage()));
    }
  }
}
