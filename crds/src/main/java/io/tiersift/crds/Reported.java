package io.tiersift.crds;

import io.fabric8.kubernetes.api.model.Condition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the status of every resource has. */
public interface Reported {
  @Nullable List<Condition> conditions();
}
