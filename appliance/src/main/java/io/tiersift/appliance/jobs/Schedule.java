package io.tiersift.appliance.jobs;

import static java.util.Objects.requireNonNull;

import com.cronutils.model.CronType;
import com.cronutils.model.definition.CronDefinitionBuilder;
import com.cronutils.model.time.ExecutionTime;
import com.cronutils.parser.CronParser;
import io.tiersift.api.admin.Task;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A task that recurs.
 *
 * @param cron five fields, as in a crontab
 * @param timeZone the time zone of {@code cron}; UTC if it is missing
 * @param afterRemovals a clean can use this instead of {@code cron}: it then runs this long after
 *     objects are removed from its tier
 */
public record Schedule(
    @Nullable String cron, @Nullable String timeZone, @Nullable Duration afterRemovals, Task task) {
  private static final CronParser PARSER =
      new CronParser(CronDefinitionBuilder.instanceDefinitionFor(CronType.UNIX));

  public Schedule {
    requireNonNull(task, "task is missing");
    if ((cron == null) == (afterRemovals == null)) {
      throw new IllegalArgumentException("a schedule has either cron or afterRemovals");
    }
    if (afterRemovals != null && (afterRemovals.isNegative() || !(task instanceof Task.Clean))) {
      throw new IllegalArgumentException(
          "afterRemovals is only for a clean, and cannot be negative");
    }
    if (cron != null && (cron.length() > 200 || next(cron, timeZone, Instant.EPOCH).isEmpty())) {
      throw new IllegalArgumentException("that cron expression is too long, or never comes due");
    }
  }

  Optional<Instant> nextAfter(Instant time) {
    return cron == null ? Optional.empty() : next(cron, timeZone, time);
  }

  private static Optional<Instant> next(String cron, @Nullable String timeZone, Instant after) {
    ZoneId zone = timeZone == null ? ZoneOffset.UTC : ZoneId.of(timeZone);
    return ExecutionTime.forCron(PARSER.parse(cron))
        .nextExecution(after.atZone(zone))
        .map(ZonedDateTime::toInstant);
  }
}
