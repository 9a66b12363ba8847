package io.tiersift.appliance.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.api.admin.Api;
import io.tiersift.api.admin.Permission;
import io.tiersift.api.engine.Engine;
import io.tiersift.api.engine.ObjectId;
import io.tiersift.api.engine.PinnedObject;
import io.tiersift.api.engine.StoreFacade;
import io.tiersift.api.engine.WriteOptions;
import io.tiersift.appliance.http.ErrorCode;
import io.tiersift.appliance.http.Exchange;
import io.tiersift.appliance.http.Transfers;
import io.tiersift.engine.PutReport;
import io.tiersift.engine.ReadReport;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.zip.CRC32C;

/** Carries the bytes of objects between the command and the store, in frames with checksums. */
record ContentStreams(Engine engine, Transfers transfers) {
  // The command may be waiting for a slow dump, or a slow reader of its output.
  private static final Duration PATIENCE = Duration.ofMinutes(15);

  List<StreamRoute> routes() {
    return List.of(
        new StreamRoute("PUT", "/content", (call, _) -> put(call)),
        new StreamRoute("GET", "/content", (call, _) -> get(call)));
  }

  private void put(AdminCall call) throws IOException {
    ObjectId object = call.allowedObject(Permission.WRITE, call.head().parameter("name"));
    engine.objects().requireWritable(object);
    call.exchange().setPatience(PATIENCE);
    FramedInput frames = new FramedInput(call.exchange().body());
    PutReport report =
        transfers.receive(
            call.exchange(),
            frames,
            new ReusedRanges(call, frames, new StoreFacade(engine)),
            engine,
            incoming -> incoming.commit(object, WriteOptions.DEFAULT).report());
    // How little was new would tell what other buckets hold.
    PutReport shown =
        call.caller().mayEverywhere(Permission.READ)
            ? report
            : new PutReport(report.object(), report.object().sizeBytes());
    call.exchange().answer(200, "application/json", Api.write(shown));
  }

  private void get(AdminCall call) throws IOException {
    Exchange exchange = call.exchange();
    exchange.setPatience(PATIENCE);
    try (PinnedObject object = engine.objects().pin(call.objectToRead())) {
      long size = object.metadata().info().sizeBytes();
      long offset = call.head().number("offset", 0);
      long length = Math.min(call.head().number("length", size), size - offset);
      ErrorCode.InvalidArgument.throwUnless(
          length >= 0, "the offset is past the end of the object, which has " + size + " bytes");
      exchange.header("Content-Type", "application/octet-stream");
      byte[] info = Api.write(object.metadata().info()).getBytes(UTF_8);
      CRC32C crc = new CRC32C();
      frame(exchange, crc, info.length, info, info.length);
      try {
        ReadReport report =
            transfers.send(
                exchange,
                object,
                offset,
                length,
                (bytes, count) -> frame(exchange, crc, count, bytes, count));
        frame(exchange, crc, 0, new byte[0], 0);
        byte[] cost = Api.write(report).getBytes(UTF_8);
        frame(exchange, crc, cost.length, cost, cost.length);
      } catch (StoreException e) {
        byte[] problem = Api.write(Api.Problem.of(e)).getBytes(UTF_8);
        frame(exchange, crc, -problem.length, problem, problem.length);
      }
    }
  }

  private static void frame(Exchange exchange, CRC32C crc, int header, byte[] bytes, int length)
      throws IOException {
    ByteBuffer frame =
        ByteBuffer.allocate(2 * Integer.BYTES + length).putInt(header).put(bytes, 0, length);
    crc.update(frame.array(), 0, frame.position());
    exchange.write(frame.putInt((int) crc.getValue()).array(), frame.capacity());
  }
}
