package io.tiersift.api.admin;

/** What a key may do in its buckets. Writing includes overwriting. */
public enum Permission {
  READ,
  WRITE,
  DELETE
}
