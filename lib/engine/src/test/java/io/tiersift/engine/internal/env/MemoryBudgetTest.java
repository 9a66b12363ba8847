package io.tiersift.engine.internal.env;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemoryBudgetTest {
  private static final long MIB = 1 << 20;

  @ParameterizedTest
  @ValueSource(longs = {1024, 2048, 65_536})
  void anAppliancesHeapAndDatabasesLeaveRoomForTheRuntime(long limitMib) {
    MemoryBudget budget = new MemoryBudget(limitMib * MIB, limitMib * MIB * 6 / 10);
    assertThat(budget.databaseBytes()).isBetween(limitMib * MIB / 10, limitMib * MIB / 5);
    assertThat(budget.heapBytes() + budget.databaseBytes() + 256 * MIB)
        .isLessThan(budget.limitBytes());
  }

  @Test
  void theSettingOverrulesTheMachine() {
    assertThat(MemoryBudget.limitOf("3GiB")).isEqualTo(3072 * MIB);
    assertThat(MemoryBudget.limitOf("")).isEqualTo(MemoryBudget.limitOf(null)).isPositive();
    assertThatThrownBy(() -> MemoryBudget.limitOf("much")).hasMessageContaining("TIERSIFT_MEMORY");
  }
}
