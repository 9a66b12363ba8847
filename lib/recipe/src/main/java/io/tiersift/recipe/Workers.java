package io.tiersift.recipe;

import io.tiersift.api.unit.UnitUrl;
import io.tiersift.format.Receipt;
import io.tiersift.format.Recipe;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The workers of one clean. Safe for use by many threads. */
public interface Workers extends AutoCloseable {
  /** Finds workers by their URLs, without yet talking to them. */
  interface Factory {
    /**
     * Opens the workers at some URLs. Throws {@link IllegalArgumentException} for a URL or token
     * that will not do.
     *
     * @param withKeys whether recipes will carry keys, which only TLS or loopback may
     */
    Workers open(List<String> urls, @Nullable String token, UnitUrl unit, boolean withKeys)
        throws IOException;
  }

  /**
   * A worker's answer to a recipe. It is only a claim: the caller verifies it, and then accepts or
   * rejects it.
   */
  interface Answer {
    Receipt receipt();

    void accept();

    /** Has the same worker run another recipe, or any worker if that one keeps failing. */
    Answer askAgain(Recipe recipe) throws IOException;

    /**
     * Records that the answer was wrong, which makes the worker a last resort. Returns the
     * exception to throw.
     */
    IOException reject(String why);
  }

  /** A worker failed at a recipe, and may yet write its destination. A new recipe may succeed. */
  final class Fault extends IOException {
    public Fault(String message) {
      super(message);
    }
  }

  /**
   * A worker is of an older release, which cannot open or write regions of the current format. It
   * can still copy them.
   */
  final class TooOld extends IOException {
    public TooOld(String message) {
      super(message);
    }
  }

  /** Every worker has kept failing. */
  final class NoWorkerLeft extends IOException {
    public NoWorkerLeft(String message) {
      super(message);
    }
  }

  /**
   * Has one worker run a recipe, once one has room. No second worker starts the same recipe.
   *
   * @param notBy an answer whose worker is not to be asked, while another is healthy
   */
  Answer run(Recipe recipe, @Nullable Answer notBy) throws IOException;

  /** Releases the connections, and ends the calls that are under way. */
  @Override
  void close();
}
