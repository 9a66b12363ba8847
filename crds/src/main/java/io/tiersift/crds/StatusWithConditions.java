package io.tiersift.crds;

import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gives the conditions, which the status of every resource has. */
public interface StatusWithConditions {
  @Nullable List<Condition> conditions();
}
