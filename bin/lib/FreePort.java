/** Prints a loopback port that is free now. */
void main() throws IOException {
  try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
    IO.println(socket.getLocalPort());
  }
}
