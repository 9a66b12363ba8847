package io.tiersift.cli;

/** The exit codes of the command. */
final class ExitCode {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int WARNINGS = 3;

  private ExitCode() {}
}
