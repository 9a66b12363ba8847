package io.tiersift.format;

import java.util.ArrayList;
import java.util.List;

/** A chunk above level 0. It stands for the bytes of its children, put together in some way. */
public sealed interface TreeNode {
  List<Reference> children();

  /** A node that stands for its children's bytes, one after another. */
  record Concat(List<Reference> children) implements TreeNode {
    private static final int TAG = 0;
  }

  /**
   * A node that interleaves two lanes: each run takes its next bytes from the headers, then from
   * the data.
   */
  record Splice(Reference headers, Reference data, List<Run> runs) implements TreeNode {
    private static final int TAG = 1;

    @Override
    public List<Reference> children() {
      return List.of(headers, data);
    }
  }

  /** One entry of a splice list. */
  record Run(long headerBytes, long dataBytes) {}

  default int level() {
    int highest = 0;
    for (Reference child : children()) {
      highest = Math.max(highest, child.level());
    }
    return highest + 1;
  }

  default long length() {
    long sum = 0;
    for (Reference child : children()) {
      sum += child.length();
    }
    return sum;
  }

  default byte[] encode() {
    ByteWriter out = new ByteWriter();
    switch (this) {
      case Concat(List<Reference> children) -> {
        out.number(Concat.TAG).number(children.size());
        children.forEach(child -> child.write(out));
      }
      case Splice(Reference headers, Reference data, List<Run> runs) -> {
        out.number(Splice.TAG);
        headers.write(out);
        data.write(out);
        out.number(runs.size());
        runs.forEach(run -> out.number(run.headerBytes()).number(run.dataBytes()));
      }
    }
    return out.toBytes();
  }

  /**
   * Decodes a node, and verifies that it has the expected level. Its children have lower levels, so
   * every walk of a tree ends.
   */
  static TreeNode decode(int level, byte[] bytes, int offset, int length) throws FormatException {
    ByteReader in = new ByteReader(bytes, offset, length, "a tree node");
    TreeNode node = in.numberUpTo(Splice.TAG) == Concat.TAG ? readConcat(in) : readSplice(in);
    in.expectEnd();
    if (node.level() != level) {
      throw in.corrupt("its level is " + node.level() + ", expected " + level);
    }
    return node;
  }

  private static Concat readConcat(ByteReader in) throws FormatException {
    int count = in.count();
    List<Reference> children = new ArrayList<>(count);
    for (int i = 0; i < count; i++) {
      children.add(Reference.read(in));
    }
    return new Concat(children);
  }

  private static Splice readSplice(ByteReader in) throws FormatException {
    Reference headers = Reference.read(in);
    Reference data = Reference.read(in);
    long headersLeft = headers.length();
    long dataLeft = data.length();
    List<Run> runs = new ArrayList<>();
    for (int i = in.count(); i > 0 && headersLeft >= 0 && dataLeft >= 0; i--) {
      Run run = new Run(in.number(), in.number());
      headersLeft -= run.headerBytes();
      dataLeft -= run.dataBytes();
      runs.add(run);
    }
    if (headersLeft != 0 || dataLeft != 0) {
      throw in.corrupt("its runs do not add up to its lanes");
    }
    return new Splice(headers, data, runs);
  }
}
