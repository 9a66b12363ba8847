package io.tiersift.appliance.jobs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class EarlyCleanTest extends WithWork {
  private double freeShare;
  private EarlyClean early;

  @BeforeEach
  void watchTheDisk() {
    early = new EarlyClean(engine.cleaning(), work.schedules(), jobs, () -> now, () -> freeShare);
  }

  private boolean startsAt(double free, Duration later) throws Exception {
    freeShare = free;
    now = now.plus(later);
    int before = jobs.all().size();
    early.startIfDue();
    await().until(() -> jobs.openCount() == 0);
    return jobs.all().size() > before;
  }

  @Test
  void aDiskThatNearsFullIsCleanedAndOneThatStaysSoIsLeftAlone() throws Exception {
    Duration day = Duration.ofDays(1);
    put("b/k");
    assertThat(startsAt(0.09, day)).isFalse();
    store.remove(List.of("b/k"));

    assertThat(startsAt(0.11, day)).isFalse();
    assertThat(startsAt(0.09, day)).isTrue();
    assertThat(jobs.all().getFirst().result().get("freedBytes").asLong()).isGreaterThan(300_000);
    assertThat(startsAt(0.05, day)).isFalse();
    assertThat(startsAt(0.04, day)).isTrue();
    assertThat(startsAt(0.08, day)).isFalse();
    assertThat(startsAt(0.03, day)).isTrue();
    assertThat(startsAt(0.5, Duration.ZERO)).isFalse();
    assertThat(startsAt(0.09, Duration.ofMinutes(59))).isFalse();
    assertThat(startsAt(0.09, Duration.ofMinutes(1))).isTrue();
  }

  @Test
  void withoutAScheduleOfFullCleansNoneIsStarted() throws Exception {
    put("b/k");
    store.remove(List.of("b/k"));
    work.schedules().remove("clean");

    assertThat(startsAt(0.01, Duration.ZERO)).isFalse();
  }
}
