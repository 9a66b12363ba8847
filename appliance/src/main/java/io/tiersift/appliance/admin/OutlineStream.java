package io.tiersift.appliance.admin;

import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.ObjectOperations;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.engine.Store;
import io.tiersift.format.Lane;
import io.tiersift.format.wire.Outline;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.Semaphore;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/**
 * Sends the outlines with which the command browses a tar file, and builds on a folder's last
 * backup.
 */
final class OutlineStream {

  // Each takes some megabytes. A unit that does not answer must not hold up the active tier.
  private final Semaphore ofActiveTier = new Semaphore(2, true);
  private final Semaphore ofUnits = new Semaphore(2, true);
  private final ObjectOperations objects;

  OutlineStream(ObjectOperations objects) {
    this.objects = objects;
  }

  StreamRoute route() {
    return new StreamRoute("GET", "/outline", (call, _) -> outline(call));
  }

  private void outline(AdminCall call) throws IOException {
    ObjectId name = call.objectToRead();
    String lane = call.head().parameter("lane");
    ErrorCode.InvalidArgument.throwUnless(
        lane.equals("data") || lane.equals("headers"), "The lane is data or headers.");
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    Semaphore turns = objects.stat(name).tier().equals(Store.ACTIVE_TIER) ? ofActiveTier : ofUnits;
    turns.acquireUninterruptibly();
    try (OutputStream out = new QuickGzip(packed)) {
      int limit = (int) Math.min(Outline.MAX_BYTES, call.head().number("limit", 0));
      out.write(
          objects
              .outline(
                  name,
                  lane.equals("data") ? Lane.DATA : Lane.HEADERS,
                  call.head().number("offset", 0),
                  limit)
              .encode());
    } finally {
      turns.release();
    }
    call.exchange().header("Content-Type", "application/gzip");
    call.exchange().write(packed.toByteArray(), packed.size());
  }

  private static final class QuickGzip extends GZIPOutputStream {
    QuickGzip(OutputStream out) throws IOException {
      super(out, 1 << 16);
      def.setLevel(Deflater.BEST_SPEED);
    }
  }
}
