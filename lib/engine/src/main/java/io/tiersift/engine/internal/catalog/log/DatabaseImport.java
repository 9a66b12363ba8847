package io.tiersift.engine.internal.catalog.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.engine.StoreException;
import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Environment;
import io.tiersift.engine.internal.env.Failures;
import io.tiersift.engine.internal.env.KeyValueStore;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Builds the database of a new store from changes that come from elsewhere. Opening a {@link
 * LoggedMap} on it then starts the log. For one thread.
 */
public final class DatabaseImport implements ReplayTarget, Closeable {
  private final Path directory;
  private final Environment env;
  private Database database;

  private DatabaseImport(Path directory, Environment env, Database database) {
    this.directory = directory;
    this.env = env;
    this.database = database;
  }

  /** Starts empty, whatever is in the directory. */
  public static DatabaseImport start(Path directory, Environment env) throws IOException {
    return new DatabaseImport(directory, env, createEmpty(directory, env));
  }

  /**
   * Goes on with an unfinished import, after reading all of it. Starts empty if there is none, or
   * if it is damaged.
   */
  public static DatabaseImport resume(Path directory, Environment env) throws IOException {
    try {
      Database database = Database.open(directory, env.maps());
      try {
        if (!database.isOnDisk()) {
          throw new StoreException(StoreException.Kind.FULL, "the disk is full at " + directory);
        }
        if (database.position() == null) {
          database.map().verify();
          return new DatabaseImport(directory, env, database);
        }
      } catch (IOException | RuntimeException e) {
        database.close();
        throw e;
      }
      database.close();
    } catch (IOException e) {
      Failures.rethrowUnlessDamage(e);
    }
    return start(directory, env);
  }

  private static Database createEmpty(Path directory, Environment env) throws IOException {
    env.maps().destroy(directory);
    return Database.create(directory, env.maps());
  }

  /** Returns the database for reading. A reset replaces it. */
  public KeyValueStore map() {
    return database.map();
  }

  @Override
  public void reset() throws IOException {
    database.close();
    database = createEmpty(directory, env);
  }

  @Override
  public void apply(Changes changes, byte @Nullable [] bookmark) throws IOException {
    database.writeUnpositioned(changes);
  }

  /**
   * Applies the last changes, gives the database its position, and makes it durable.
   *
   * @param loss why it may lack acknowledged changes, or null if it has them all
   */
  public void finish(Changes last, LogPosition position, @Nullable String loss) throws IOException {
    if (loss != null) {
      last.put(Reconciliation.LOSS_KEY, loss.getBytes(UTF_8));
    }
    database.write(last, loss == null ? position : position.next(env.random()));
    database.map().sync();
  }

  @Override
  public void close() throws IOException {
    database.close();
  }
}
