package io.tiersift.format.journal;

import io.tiersift.format.ByteReader;
import io.tiersift.format.ByteWriter;
import io.tiersift.format.FormatException;
import io.tiersift.format.version.BucketSettings;
import java.time.Duration;

/**
 * One change to a unit's names or containers, or to a bucket. Replaying a unit's entries rebuilds
 * them. An old version has a name of its own here.
 */
public sealed interface JournalEntry {
  record ObjectPut(String name, ObjectContent content) implements JournalEntry {}

  record ObjectRemoved(String name) implements JournalEntry {}

  record ContainerPut(ContainerRecord container) implements JournalEntry {}

  record ContainerRemoved(long number) implements JournalEntry {}

  /** Replaces a bucket's settings. Those of a bucket that has been removed are the plain ones. */
  record BucketPut(String bucket, BucketSettings settings) implements JournalEntry {}

  static JournalEntry read(ByteReader in) throws FormatException {
    return switch (in.numberUpTo(5)) {
      case 0 -> new ObjectPut(in.text(), ObjectContent.read(in));
      case 1 -> new ObjectRemoved(in.text());
      case 2 -> new ContainerPut(ContainerRecord.read(in));
      case 3 -> new ContainerRemoved(in.number());
      // Format version 1 had no setting but the retention lock.
      case 4 ->
          new BucketPut(
              in.text(), BucketSettings.PLAIN.withRetentionLock(Duration.ofMillis(in.number())));
      default -> new BucketPut(in.text(), BucketSettings.read(in));
    };
  }

  default ByteWriter write(ByteWriter out) {
    switch (this) {
      case ObjectPut(String name, ObjectContent content) -> content.write(out.number(0).text(name));
      case ObjectRemoved(String name) -> out.number(1).text(name);
      case ContainerPut(ContainerRecord container) -> container.write(out.number(2));
      case ContainerRemoved(long number) -> out.number(3).number(number);
      case BucketPut(String bucket, BucketSettings settings) ->
          settings.write(out.number(5).text(bucket));
    }
    return out;
  }
}
