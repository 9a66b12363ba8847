package io.tiersift.api.admin;

/** What a key may do in its buckets. Writing includes overwriting. */
public enum Permission {
  READ,
  WRITE,
  DELETE,
  /** Overriding a governance retention, lifting a legal hold, and weakening a default retention. */
  BYPASS
}
