package io.tiersift.engine.internal.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tiersift.cloud.task.IoSupplier;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.kv.Changes;
import io.tiersift.engine.internal.kv.KeyValueStore;
import io.tiersift.engine.internal.task.Failures;
import io.tiersift.engine.server.StoreEvent;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Compares the database, the log and the commit mark, and makes a database that holds all that can
 * be had. If that is not provably all that was acknowledged, it notes the loss in the catalog
 * itself, and destroys nothing.
 */
final class Reconciliation {
  /** Says why the catalog may be incomplete, for as long as nobody has accepted that. */
  static final byte[] LOSS_KEY = {'!'};

  private static final int BATCH_BYTES = 1 << 20;

  /**
   * The outcome.
   *
   * @param logDamage what is wrong with the log, if that is more than a crash does
   */
  record Result(Database database, LogWriter.Beginning beginning, @Nullable String logDamage) {
    LogPosition position() {
      return requireNonNull(database.position());
    }
  }

  private final Path directory;
  private final LogFiles files;
  private final Environment env;
  private final long acknowledged;
  private @Nullable Database database;
  private @Nullable String databaseDamage;

  /** Every transaction up to the number {@code acknowledged} is known to have been durable. */
  Reconciliation(Path directory, LogFiles files, long acknowledged) {
    this.directory = directory;
    this.files = files;
    this.acknowledged = acknowledged;
    env = files.env();
  }

  /** For a store that is being opened. */
  Result open() throws IOException {
    return closingOnFailure(
        () -> {
          openDatabase();
          return compare();
        });
  }

  /** For a store that is in use, and must not see a transaction that it has reported as failed. */
  Result reopen(LogPosition current, @Nullable String knownDamage) throws IOException {
    return closingOnFailure(
        () -> {
          databaseDamage = knownDamage;
          if (knownDamage == null) {
            openDatabase();
          }
          LogPosition found = database == null ? null : database.position();
          if (found != null && found.isAfter(current)) {
            giveUpDatabase("it holds a write that had failed");
          }
          return compare();
        });
  }

  private Result closingOnFailure(IoSupplier<Result> work) throws IOException {
    try {
      return work.get();
    } catch (IOException | RuntimeException e) {
      closeDatabase();
      throw e;
    }
  }

  private void openDatabase() throws IOException {
    try {
      database = Database.open(directory, env.maps());
    } catch (IOException e) {
      Failures.requireDamage(e);
      databaseDamage = e.getMessage();
    }
  }

  private Result compare() throws IOException {
    LogFiles.Listing listing = files.list();
    if (database != null && database.position() == null) {
      if (listing.isEmpty() && acknowledged == 0) {
        return adopt(database);
      }
      giveUpDatabase("the database " + directory + " is of an older format, or half rebuilt");
    }
    LogPosition position = database == null ? null : database.position();
    if (database != null
        && position != null
        && position.sequence() >= acknowledged
        && endsAt(listing, position)) {
      return new Result(database, LogWriter.Beginning.SAME_SEGMENT, null);
    }
    LogReplay.Outcome log = LogReplay.verify(files, position);
    if (database != null
        && position != null
        && (log.continuesKnown() || !log.reaches(position.sequence() + 1))) {
      return keep(database, position, log);
    }
    if (log.gap() == null && log.reaches(acknowledged)) {
      return rebuild();
    }
    return database != null && position != null ? keep(database, position, log) : salvage(log);
  }

  /** The usual case costs one segment. A check or a scrub reads the rest. */
  private boolean endsAt(LogFiles.Listing listing, LogPosition position) throws IOException {
    if (!listing.isUnbroken()) {
      return false;
    }
    RecordReader segment = files.read(files.segment(listing.lastNumber()));
    LogRecord last = segment.last();
    return last != null
        && !segment.hasSkipped()
        && last.isLastPart()
        && last.position().equals(position);
  }

  /** Starts the history of a database that is new, or of format version 1. */
  private Result adopt(Database unlogged) throws IOException {
    unlogged.write(new Changes(), new LogPosition(0, env.random().nextLong()));
    unlogged.map().sync();
    return new Result(unlogged, LogWriter.Beginning.AFTER_GAP, null);
  }

  /** Keeps a sound database, and adds what the log has beyond it. */
  private Result keep(Database sound, LogPosition position, LogReplay.Outcome log)
      throws IOException {
    boolean isBehind = log.reaches(position.sequence() + 1);
    if (Math.max(position.sequence(), log.end() == null ? 0 : log.end().sequence()) < acknowledged
        || (isBehind && !log.continuesKnown())) {
      replayOnto(sound, position.sequence(), false);
      return afterLoss(sound, log, describeLoss("it ends at number " + position.sequence(), log));
    }
    if (isBehind) {
      replayOnto(sound, position.sequence(), true);
      sound.map().sync();
    }
    if (position.sequence() < acknowledged) {
      env.events()
          .report(
              StoreEvent.Kind.DAMAGE_FOUND,
              "the database " + directory + " has lost its last transactions");
      env.events()
          .report(
              StoreEvent.Kind.MENDED,
              "the catalog's database got its last transactions back from the log");
    }
    if (log.gap() == null
        && requireNonNull(sound.position()).equals(log.end())
        && files.list().isUnbroken()) {
      return new Result(sound, LogWriter.Beginning.NEW_SEGMENT, null);
    }
    // A power failure can take a transaction from either copy before it is acknowledged.
    String damage =
        log.gap() != null
            ? log.gap()
            : log.reaches(acknowledged) && files.list().isUnbroken() ? null : "it has lost its end";
    return new Result(sound, LogWriter.Beginning.AFTER_GAP, acknowledged == 0 ? null : damage);
  }

  /** Replaces the database by what a complete log holds. */
  private Result rebuild() throws IOException {
    String why =
        Objects.requireNonNullElse(
            databaseDamage, "the database " + directory + " was an old copy");
    env.events().report(StoreEvent.Kind.DAMAGE_FOUND, why);
    // A sound one may have been put back to make up for a loss that the log has on record.
    Path aside = database == null ? null : setAside();
    env.maps().destroy(directory);
    Database rebuilt = createDatabase();
    rebuilt.write(new Changes(), requireNonNull(replayOnto(rebuilt, -1, false)));
    rebuilt.map().sync();
    if (aside != null && rebuilt.map().get(LOSS_KEY) == null) {
      env.maps().destroy(aside);
    }
    env.events()
        .report(
            StoreEvent.Kind.MENDED,
            "the catalog's database was rebuilt from its log, because " + why);
    return new Result(
        rebuilt,
        files.list().isUnbroken() ? LogWriter.Beginning.NEW_SEGMENT : LogWriter.Beginning.AFTER_GAP,
        null);
  }

  /** Joins what can be read of two damaged copies. */
  private Result salvage(LogReplay.Outcome log) throws IOException {
    String loss = describeLoss(String.valueOf(databaseDamage), log);
    Path aside = setAside();
    Database salvaged = createDatabase();
    replayOnto(salvaged, -1, false);
    if (aside != null) {
      copyReadable(aside, salvaged);
    }
    return afterLoss(salvaged, log, loss);
  }

  /**
   * Adds the keys that the log lacks, reading each kind up to its first damaged block. That may
   * bring a removed name back, which is the lesser harm.
   */
  private void copyReadable(Path damaged, Database target) throws IOException {
    try (KeyValueStore source = env.maps().openReadOnly(damaged, KeyValueStore.Role.CATALOG)) {
      for (int kind = Database.LEAST_CONTENT_KEY[0]; kind <= 0xFF; kind++) {
        try (KeyValueStore.Cursor cursor = source.cursor()) {
          cursor.seek(new byte[] {(byte) kind});
          while (cursor.next()) {
            if (target.map().get(cursor.key()) == null) {
              Changes entry = new Changes();
              entry.put(cursor.key(), cursor.value());
              target.map().write(entry);
            }
          }
        } catch (IOException e) {
          Failures.requireDamage(e);
        }
      }
    } catch (IOException e) {
      Failures.requireDamage(e);
    }
  }

  private String describeLoss(String ofDatabase, LogReplay.Outcome log) {
    String ofLog =
        log.gap() != null ? log.gap() : "it ends at number " + requireNonNull(log.end()).sequence();
    return "%d transactions were acknowledged, and neither copy has them all. The database: %s. The log: %s"
        .formatted(acknowledged, ofDatabase, ofLog);
  }

  /** Goes on from a number that no lost transaction can have had. */
  private Result afterLoss(Database target, LogReplay.Outcome log, String loss) throws IOException {
    long last =
        Stream.of(target.position(), log.end())
            .mapToLong(position -> position == null ? 0 : position.sequence())
            .reduce(acknowledged, Math::max);
    Changes note = new Changes();
    note.put(LOSS_KEY, loss.getBytes(UTF_8));
    target.write(note, new LogPosition(last + 1, env.random().nextLong()));
    target.map().sync();
    return new Result(target, LogWriter.Beginning.AFTER_GAP, null);
  }

  /**
   * Applies what the log has after a sequence number, and returns the state that it ends in.
   *
   * @param advances whether each batch leaves a true state, whose position can be noted with it
   */
  private @Nullable LogPosition replayOnto(Database target, long after, boolean advances)
      throws IOException {
    class Batches implements LogReplay.Visitor {
      private Changes batch = new Changes();
      private @Nullable LogPosition last;

      @Override
      public void visit(LogPosition position, Changes changes) throws IOException {
        if (position.sequence() > after) {
          changes.list().forEach(batch::add);
          last = position;
          if (batch.sizeBytes() >= BATCH_BYTES) {
            flush();
          }
        }
      }

      void flush() throws IOException {
        if (advances && last != null) {
          target.write(batch, last);
        } else {
          target.map().write(batch);
        }
        batch = new Changes();
      }
    }
    Batches batches = new Batches();
    LogPosition end = LogReplay.run(files, null, batches).end();
    batches.flush();
    return end;
  }

  private Database createDatabase() throws IOException {
    database = Database.create(directory, env.maps());
    env.disk().syncDirectory(requireNonNull(directory.getParent()));
    return database;
  }

  /** Renames the database to {@code catalog.damaged-N}. Returns null if there is none. */
  private @Nullable Path setAside() throws IOException {
    closeDatabase();
    try {
      for (int number = 1; ; number++) {
        Path aside = directory.resolveSibling(directory.getFileName() + ".damaged-" + number);
        if (env.maps().rename(directory, aside)) {
          return aside;
        }
      }
    } catch (NoSuchFileException e) {
      return null;
    }
  }

  private void giveUpDatabase(String why) throws IOException {
    closeDatabase();
    databaseDamage = why;
  }

  private void closeDatabase() throws IOException {
    try (Database _ = database) {
      database = null;
    }
  }
}
