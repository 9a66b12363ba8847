package io.tiersift.crds;

import com.fasterxml.jackson.annotation.JsonProperty;

/** Says what becomes of the data when a resource is deleted. */
public enum ReclaimPolicy {
  @JsonProperty("Retain")
  RETAIN,
  @JsonProperty("Delete")
  DELETE
}
