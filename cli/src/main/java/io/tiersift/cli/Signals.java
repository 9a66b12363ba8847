package io.tiersift.cli;

import java.util.List;

/** Restores the default handling of signals that the JVM has taken over. */
final class Signals {
  private Signals() {}

  /**
   * Makes SIGINT, SIGTERM and SIGHUP end this process at once. Ctrl-C also ends the writer of a
   * pipe, and the JVM's orderly shutdown would leave time to take that for the end of the input and
   * commit half a backup.
   */
  static void dieAtOnce() {
    try {
      // By reflection, because the compiler's warning about this class cannot be suppressed.
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      for (String name : List.of("INT", "TERM", "HUP")) {
        signal
            .getMethod("handle", signal, handler)
            .invoke(
                null,
                signal.getConstructor(String.class).newInstance(name),
                handler.getField("SIG_DFL").get(null));
      }
    } catch (ReflectiveOperationException e) {
      // Under -Xrs the JVM has no handlers to take back.
    }
  }
}
