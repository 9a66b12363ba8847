package io.tiersift.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.channels.Channels;

/**
 * The process's standard streams.
 *
 * @param out must be flushed, and throws when a write fails, unlike {@code System.out}
 * @param isInteractive whether a person is watching {@code err}
 */
record Terminal(InputStream in, OutputStream out, PrintStream err, boolean isInteractive) {
  static Terminal ofProcess() {
    // Channels reuse a native buffer, where these streams would allocate one for each call.
    return new Terminal(
        Channels.newInputStream(new FileInputStream(FileDescriptor.in).getChannel()),
        new ChannelOutput(new FileOutputStream(FileDescriptor.out).getChannel()),
        new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8),
        // Only the launcher can tell: Java's console says nothing about standard error.
        Boolean.getBoolean("tiersift.terminal"));
  }

  void print(String text) throws IOException {
    try {
      out.write(text.getBytes(UTF_8));
      out.flush();
    } catch (IOException e) {
      throw new IOException("cannot write to standard output: " + e.getMessage(), e);
    }
  }

  void println(String line) throws IOException {
    print(Text.printable(line) + "\n");
  }

  void error(String message) {
    err.println("tiersift: " + Text.printable(message));
  }
}
