package io.tiersift.cli;

import io.tiersift.engine.Progress;
import java.util.Set;

/** One line on standard error, drawn only for a person and erased when closed. */
final class ProgressBar implements Progress, AutoCloseable {
  private static final long REDRAW_NANOS = 100_000_000;
  private static final int WIDTH = 24;
  private static final String ERASE_LINE = "\r\033[K";
  private static final Set<String> PHASES_IN_BYTES = Set.of("put", "get", "move");

  private final Terminal terminal;
  private final long startedNanos = System.nanoTime();
  private long drawnNanos = startedNanos;

  ProgressBar(Terminal terminal) {
    this.terminal = terminal;
  }

  @Override
  public void update(String phase, long done, long total) {
    if (!terminal.isInteractive() || System.nanoTime() - drawnNanos < REDRAW_NANOS) {
      return;
    }
    drawnNanos = System.nanoTime();
    StringBuilder line = new StringBuilder(ERASE_LINE).append(phase).append(' ');
    if (total > 0) {
      double share = Math.min(1, (double) done / total);
      int filled = (int) (WIDTH * share);
      line.append('[').repeat('#', filled).repeat('.', WIDTH - filled).append("] ");
      line.append((int) (100 * share)).append("% ");
    }
    if (PHASES_IN_BYTES.contains(phase)) {
      long perSecond = (long) (1e9 * done / (drawnNanos - startedNanos));
      line.append(Text.size(done)).append(", ").append(Text.size(perSecond)).append("/s");
    } else if (total == 0) {
      line.append(done);
    }
    terminal.err().print(line);
  }

  @Override
  public void close() {
    if (drawnNanos != startedNanos) {
      terminal.err().print(ERASE_LINE);
    }
  }
}
