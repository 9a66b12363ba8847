package io.tiersift.engine.internal.clean;

import io.tiersift.engine.internal.container.NewContainers;
import java.io.IOException;

/** One way of copying survivors forward. */
interface Copier {
  /** Writes the survivors into new containers, and verifies those and the copies relied on. */
  void copy(Survivors survivors, NewContainers out) throws IOException;
}
