package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;

/** One change to a unit's names or containers. Replaying a unit's entries rebuilds both. */
public sealed interface JournalEntry {
  record ObjectPut(String name, ObjectContent content) implements JournalEntry {}

  record ObjectRemoved(String name) implements JournalEntry {}

  record ContainerPut(ContainerRecord container) implements JournalEntry {}

  record ContainerRemoved(long number) implements JournalEntry {}

  record BucketLocked(String bucket, long periodMillis) implements JournalEntry {}

  static JournalEntry read(ByteReader in) throws FormatException {
    return switch (in.numberUpTo(4)) {
      case 0 -> new ObjectPut(in.text(), ObjectContent.read(in));
      case 1 -> new ObjectRemoved(in.text());
      case 2 -> new ContainerPut(ContainerRecord.read(in));
      case 3 -> new ContainerRemoved(in.number());
      default -> new BucketLocked(in.text(), in.number());
    };
  }

  default ByteWriter write(ByteWriter out) {
    switch (this) {
      case ObjectPut(String name, ObjectContent content) -> content.write(out.number(0).text(name));
      case ObjectRemoved(String name) -> out.number(1).text(name);
      case ContainerPut(ContainerRecord container) -> container.write(out.number(2));
      case ContainerRemoved(long number) -> out.number(3).number(number);
      case BucketLocked(String bucket, long periodMillis) ->
          out.number(4).text(bucket).number(periodMillis);
    }
    return out;
  }
}
