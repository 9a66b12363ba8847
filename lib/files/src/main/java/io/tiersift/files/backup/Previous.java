package io.tiersift.files.backup;

import io.tiersift.cloud.task.Futures;
import io.tiersift.engine.server.Revision;
import io.tiersift.files.browse.Archive;
import io.tiersift.files.tar.Member;
import io.tiersift.files.tar.TarReader;
import io.tiersift.files.work.Crew;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** The last backup of a folder, which the crew reads a page ahead of the walk. */
final class Previous {
  private static final int PAGE_HEADER_BYTES = 4 << 20;

  private final TarReader reader;
  private final Crew crew;
  private Queue<Member> page = new ArrayDeque<>();
  private @Nullable Future<Queue<Member>> nextPage;

  Previous(Revision revision, Crew crew) {
    reader = new Archive(revision).reader();
    this.crew = crew;
    nextPage = crew.start(this::readPage);
  }

  /** Returns the file's entry if it still holds. Files must come in order. */
  @Nullable Member ifUnchanged(Found file) throws IOException {
    Member next;
    while ((next = peek()) != null && next.entry().name().compareTo(file.name()) < 0) {
      page.remove();
    }
    return next != null
            && next.entry().name().equals(file.name())
            && Stamp.matches(next.entry(), file.status())
        ? next
        : null;
  }

  private @Nullable Member peek() throws IOException {
    if (page.isEmpty() && nextPage != null) {
      page = Futures.await(nextPage);
      nextPage = page.isEmpty() ? null : crew.start(this::readPage);
    }
    return page.peek();
  }

  private Queue<Member> readPage() throws IOException {
    Queue<Member> members = new ArrayDeque<>();
    for (long headerBytes = 0; headerBytes < PAGE_HEADER_BYTES; ) {
      long start = reader.position();
      Member member = reader.next();
      if (member == null) {
        break;
      }
      members.add(member);
      headerBytes += member.contentOffset() - start;
    }
    return members;
  }
}
