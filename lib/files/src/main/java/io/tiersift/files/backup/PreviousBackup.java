package io.tiersift.files.backup;

import io.tiersift.api.engine.Revision;
import io.tiersift.files.browse.Archive;
import io.tiersift.files.tar.Member;
import io.tiersift.files.tar.TarReader;
import io.tiersift.files.work.FileThreadPool;
import io.tiersift.io.task.Futures;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Finds unchanged files in the last backup of a folder. The thread pool reads that backup's headers
 * one page ahead of the walk.
 */
final class PreviousBackup {
  private static final int PAGE_HEADER_BYTES = 4 << 20;

  private final TarReader reader;
  private final FileThreadPool pool;
  private Queue<Member> page = new ArrayDeque<>();
  private @Nullable Future<Queue<Member>> nextPage;

  PreviousBackup(Revision revision, FileThreadPool pool) {
    reader = new Archive(revision).reader();
    this.pool = pool;
    nextPage = pool.start(this::readPage);
  }

  /**
   * Returns a file's entry in the last backup, or null if the file is new or has changed. Files
   * must be asked for in sorted order.
   */
  @Nullable Member ifUnchanged(WalkedFile file) throws IOException {
    Member next;
    while ((next = peek()) != null && next.entry().name().compareTo(file.name()) < 0) {
      page.remove();
    }
    return next != null
            && next.entry().name().equals(file.name())
            && ChangeStamp.matches(next.entry(), file.status())
        ? next
        : null;
  }

  private @Nullable Member peek() throws IOException {
    if (page.isEmpty() && nextPage != null) {
      page = Futures.await(nextPage);
      nextPage = page.isEmpty() ? null : pool.start(this::readPage);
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
