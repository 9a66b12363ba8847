package io.tiersift.engine.internal.objects.write;

import static io.tiersift.engine.internal.objects.write.TarHeader.BLOCK_BYTES;

import io.tiersift.format.Lane;
import io.tiersift.format.TreeNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Splits a stream into tar headers and all else, with the runs that put them back. It follows no
 * archive's structure, so any input comes back exactly, and a wrong guess only costs space.
 *
 * <p>The stream is cut into sections, which bounds a splice list. The cuts follow file names, so an
 * added file does not move the later ones.
 */
final class LaneSplitter {
  private static final int MIN_SECTION_RUNS = 512;

  private static final int SECTION_END_MASK = 1024 - 1;

  /** Receives the lanes. */
  interface Sink {
    void append(Lane lane, byte[] bytes, int offset, int length) throws IOException;

    void appendStored(StoredRanges.Piece data) throws IOException;

    void endSection(List<TreeNode.Run> runs) throws IOException;
  }

  private final Sink sink;
  private final byte[] partialBlock = new byte[BLOCK_BYTES];
  private int partialBytes;
  private int extensionBlocksLeft;
  private List<TreeNode.Run> runs = new ArrayList<>();
  private long runHeaderBytes;
  private long runDataBytes;
  private int lastNameHash;

  LaneSplitter(Sink sink) {
    this.sink = sink;
  }

  void write(byte[] bytes, int offset, int length) throws IOException {
    int at = offset;
    int end = offset + length;
    if (partialBytes > 0) {
      int count = Math.min(length, BLOCK_BYTES - partialBytes);
      System.arraycopy(bytes, at, partialBlock, partialBytes, count);
      partialBytes += count;
      at += count;
      if (partialBytes < BLOCK_BYTES) {
        return;
      }
      splitBlocks(partialBlock, 0, BLOCK_BYTES);
    }
    partialBytes = (end - at) % BLOCK_BYTES;
    splitBlocks(bytes, at, end - partialBytes);
    System.arraycopy(bytes, end - partialBytes, partialBlock, 0, partialBytes);
  }

  void reuse(StoredRanges.Piece data) throws IOException {
    appendData(partialBlock, 0, partialBytes);
    partialBytes = 0;
    sink.appendStored(data);
    runDataBytes += data.length();
  }

  /** Ends the last section. An empty stream has one section, with one empty run. */
  void finish() throws IOException {
    appendData(partialBlock, 0, partialBytes);
    runs.add(new TreeNode.Run(runHeaderBytes, runDataBytes));
    sink.endSection(runs);
  }

  private void splitBlocks(byte[] bytes, int from, int to) throws IOException {
    int dataFrom = from;
    for (int block = from; block < to; block += BLOCK_BYTES) {
      if (extensionBlocksLeft > 0 || TarHeader.isAt(bytes, block)) {
        appendData(bytes, dataFrom, block);
        appendHeader(bytes, block);
        dataFrom = block + BLOCK_BYTES;
      }
    }
    appendData(bytes, dataFrom, to);
  }

  private void appendData(byte[] bytes, int from, int to) throws IOException {
    if (from < to) {
      sink.append(Lane.DATA, bytes, from, to - from);
      runDataBytes += to - from;
    }
  }

  private void appendHeader(byte[] bytes, int block) throws IOException {
    if (runDataBytes > 0) {
      endRun();
    }
    if (extensionBlocksLeft > 0) {
      extensionBlocksLeft--;
    } else {
      extensionBlocksLeft = TarHeader.extensionBlocks(bytes, block);
      lastNameHash = TarHeader.nameHash(bytes, block);
    }
    sink.append(Lane.HEADERS, bytes, block, BLOCK_BYTES);
    runHeaderBytes += BLOCK_BYTES;
  }

  private void endRun() throws IOException {
    runs.add(new TreeNode.Run(runHeaderBytes, runDataBytes));
    runHeaderBytes = 0;
    runDataBytes = 0;
    if (runs.size() == ObjectTree.MAX_SECTION_RUNS
        || (runs.size() >= MIN_SECTION_RUNS && (lastNameHash & SECTION_END_MASK) == 0)) {
      sink.endSection(runs);
      runs = new ArrayList<>();
    }
  }
}
