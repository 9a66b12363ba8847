package io.tiersift.cloud.recipe;

import org.jspecify.annotations.Nullable;

/** What the appliance and its workers agree on. */
public final class WorkerProtocol {
  /** A recipe is posted here in its binary form, with the token as a bearer token. */
  public static final String RECIPES_PATH = "/v1/recipes";

  public static final String TOKEN_VARIABLE = "TIERSIFT_WORKER_TOKEN";

  /**
   * Names the unit's storage class, so that a worker with another target cannot write in its own.
   */
  public static final String CLASS_PARAMETER = "class";

  /** The answer of a worker that is full or draining, and has not started on the recipe. */
  public static final int BUSY_STATUS = 503;

  /** Tells a full worker's own answer from that of a proxy. */
  public static final String BUSY_TEXT = "busy";

  /** The answer when a source is corrupt, which no other worker could do better on. */
  public static final int DAMAGED_SOURCE_STATUS = 422;

  /** The answer to a recipe that a worker cannot read. */
  public static final int BAD_RECIPE_STATUS = 400;

  /** What that answer says if the recipe is of a later format version than the worker's. */
  public static final String TOO_NEW_TEXT = "newer than this release reads";

  private WorkerProtocol() {}

  /** Returns the value of the {@code Authorization} header for a token. */
  public static String authorization(@Nullable String token) {
    String trimmed = token == null ? "" : token.strip();
    if (!trimmed.matches("[!-~]{1,512}")) {
      throw new IllegalArgumentException(
          "set "
              + TOKEN_VARIABLE
              + " to the secret that the appliance and its workers share"
              + " (up to 512 ASCII characters, no spaces)");
    }
    return "Bearer " + trimmed;
  }
}
