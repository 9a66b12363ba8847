package io.tiersift.client;

import io.tiersift.api.admin.Task;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Says when an appliance starts a task by itself. The appliance validates it, since only the
 * appliance parses cron expressions.
 */
public record Schedule(
    @Nullable String cron, @Nullable String timeZone, @Nullable Duration afterRemovals, Task task) {

  /** Returns a schedule that starts a task at the times of a cron expression. */
  public static Schedule byCron(String cron, String timeZone, Task task) {
    return new Schedule(cron, timeZone, null, task);
  }

  /** Returns a schedule that starts a clean this long after objects are removed. */
  public static Schedule followingRemovals(Duration delay, Task.Clean clean) {
    return new Schedule(null, null, delay, clean);
  }
}
