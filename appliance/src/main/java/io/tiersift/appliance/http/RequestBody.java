package io.tiersift.appliance.http;

import static java.util.Objects.requireNonNull;

import io.tiersift.objectstore.ObjectStoreException;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A request's body as a blocking stream. Reading from the connection pauses while too much of the
 * body is buffered.
 */
final class RequestBody extends InputStream {
  private static final int MAX_WAITING_BYTES = 256 << 10;
  // A client that sends less than this within the timeout counts as stalled, even if bytes still
  // trickle in.
  private static final int LEAST_PROGRESS_BYTES = 1024;

  private final HttpServerRequest request;
  private final Context eventLoop = requireNonNull(Vertx.currentContext());
  private final Queue<Buffer> waiting = new ArrayDeque<>();
  private final Semaphore changeSignal = new Semaphore(0);
  private final IdleAction whenIdle;
  private int waitingBytes;
  private boolean paused;
  private boolean ended;
  private boolean broken;
  private boolean discarding;

  // Only the reading thread uses the fields below.
  private Buffer current = Buffer.buffer(0);
  private int position;
  private boolean expectsContinue;
  private long patienceMillis;
  private long stalledNanos;
  private long idleNanos;
  private int progressBytes;

  /** Starts receiving a request's body. It must be called on the event loop. */
  RequestBody(HttpServerRequest request, IdleAction whenIdle, Duration patience) {
    this.request = request;
    this.whenIdle = whenIdle;
    patienceMillis = patience.toMillis();
    expectsContinue = "100-continue".equalsIgnoreCase(request.getHeader("Expect"));
    ended = request.isEnded();
    if (!ended) {
      request
          .handler(this::arrive)
          .endHandler(_ -> end(false))
          .exceptionHandler(_ -> end(true))
          .resume();
    }
  }

  void setPatience(Duration patience) {
    patienceMillis = patience.toMillis();
  }

  private void arrive(Buffer bytes) {
    boolean pause;
    synchronized (this) {
      if (!discarding && bytes.length() > 0) {
        waiting.add(bytes);
        waitingBytes += bytes.length();
      }
      pause = waitingBytes > MAX_WAITING_BYTES;
      paused |= pause;
      changeSignal.release();
    }
    if (pause) {
      request.pause();
    }
  }

  synchronized void end(boolean early) {
    broken |= early && !ended;
    ended = true;
    changeSignal.release();
  }

  synchronized boolean hasEnded() {
    return ended;
  }

  /** Whether the client is waiting for {@code 100 Continue}, and so has not sent the body. */
  boolean expectsContinue() {
    return expectsContinue;
  }

  /**
   * Reads and drops the rest of the body, since many clients read no answer until they have sent
   * all of it.
   */
  synchronized void discard() {
    discarding = true;
    waiting.clear();
    waitingBytes = 0;
    resumeIfRoom();
  }

  private void resumeIfRoom() {
    if (paused && waitingBytes <= MAX_WAITING_BYTES / 2) {
      paused = false;
      eventLoop.runOnContext(_ -> request.resume());
    }
  }

  @Override
  public int read() throws IOException {
    return fill() ? Byte.toUnsignedInt(current.getByte(position++)) : -1;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (length == 0 || !fill()) {
      return length == 0 ? 0 : -1;
    }
    int count = Math.min(length, current.length() - position);
    current.getBytes(position, position + count, bytes, offset);
    position += count;
    return count;
  }

  private boolean fill() throws IOException {
    if (expectsContinue) {
      expectsContinue = false;
      request.response().writeContinue();
    }
    while (position == current.length()) {
      long start = System.nanoTime();
      Buffer next = poll();
      long waited = System.nanoTime() - start;
      stalledNanos += waited;
      idleNanos += waited;
      ErrorCode.RequestTimeout.throwUnless(
          stalledNanos / 1_000_000 < patienceMillis, "The body did not arrive in time.");
      if (idleNanos / 1_000_000 >= IdleAction.EVERY_MILLIS) {
        idleNanos = 0;
        whenIdle.run();
      }
      if (next != null && next.length() == 0) {
        return false;
      }
      if (next != null) {
        current = next;
        position = 0;
        progressBytes += next.length();
        stalledNanos = progressBytes >= LEAST_PROGRESS_BYTES ? 0 : stalledNanos;
        progressBytes %= LEAST_PROGRESS_BYTES;
      }
    }
    return true;
  }

  /**
   * Waits briefly for the next buffer. Returns null if none came, and an empty buffer at the end of
   * the body.
   */
  private @Nullable Buffer poll() throws IOException {
    changeSignal.drainPermits();
    Buffer next = take();
    try {
      return next == null && changeSignal.tryAcquire(IdleAction.EVERY_MILLIS, TimeUnit.MILLISECONDS)
          ? take()
          : next;
    } catch (InterruptedException e) {
      throw ObjectStoreException.interrupted();
    }
  }

  private synchronized @Nullable Buffer take() throws Refusal {
    ErrorCode.IncompleteBody.throwUnless(
        !broken, "The connection closed before the end of the body.");
    Buffer next = waiting.poll();
    if (next == null) {
      return ended ? Buffer.buffer(0) : null;
    }
    waitingBytes -= next.length();
    resumeIfRoom();
    return next;
  }
}
