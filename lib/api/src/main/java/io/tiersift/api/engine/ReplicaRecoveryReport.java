package io.tiersift.api.engine;

import io.tiersift.engine.RecoveryReport;
import io.tiersift.engine.Store;
import io.tiersift.engine.UnitInfo;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

/**
 * What the recovery of a whole store from its replica found.
 *
 * @param asOf when the store had the recovered state
 * @param returningBytes the data that is still only in the replica
 * @param isComplete false if a damaged log stopped the recovery before the replica's last state
 * @param warnings a sentence for each thing that is damaged, and each unit that was not reached
 */
public record ReplicaRecoveryReport(
    String url,
    boolean readOnly,
    Instant asOf,
    long objects,
    long logicalBytes,
    List<UnitInfo> units,
    long downloadedBytes,
    long returningBytes,
    boolean isComplete,
    List<String> warnings) {
  /** Returns this report with the units as they are now, and with more warnings. */
  public ReplicaRecoveryReport with(List<UnitInfo> presentUnits, List<String> moreWarnings) {
    return new ReplicaRecoveryReport(
        url,
        readOnly,
        asOf,
        objects,
        logicalBytes,
        presentUnits,
        downloadedBytes,
        returningBytes,
        isComplete,
        Stream.concat(warnings.stream(), moreWarnings.stream()).distinct().toList());
  }

  /** Returns the report of the public API, in which the replica stands as the active tier. */
  public RecoveryReport asRecoveryReport() {
    return new RecoveryReport(
        new UnitInfo(Store.ACTIVE_TIER, url, readOnly),
        objects,
        logicalBytes,
        downloadedBytes,
        warnings);
  }
}
