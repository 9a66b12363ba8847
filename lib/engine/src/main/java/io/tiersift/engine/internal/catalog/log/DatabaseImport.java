package io.tiersift.engine.internal.catalog.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tiersift.engine.internal.env.Changes;
import io.tiersift.engine.internal.env.Environment;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Builds the database of a new store from changes that come from elsewhere. Opening a {@link
 * LoggedMap} on it then starts the log. For one thread.
 */
public final class DatabaseImport implements Closeable {
  private final Path directory;
  private final Environment env;
  private Database database;

  /** Starts empty, whatever is in the directory. */
  public DatabaseImport(Path directory, Environment env) throws IOException {
    this.directory = directory;
    this.env = env;
    database = createEmpty();
  }

  private Database createEmpty() throws IOException {
    env.maps().destroy(directory);
    return Database.create(directory, env.maps());
  }

  /** Forgets all that was applied. */
  public void reset() throws IOException {
    database.close();
    database = createEmpty();
  }

  public void apply(Changes changes) throws IOException {
    database.writeUnpositioned(changes);
  }

  /**
   * Gives the database its position, and makes it durable.
   *
   * @param loss why it may lack acknowledged changes, or null if it has them all
   */
  public void finish(LogPosition position, @Nullable String loss) throws IOException {
    Changes note = new Changes();
    if (loss != null) {
      note.put(Reconciliation.LOSS_KEY, loss.getBytes(UTF_8));
    }
    database.write(note, loss == null ? position : position.next(env.random()));
    database.map().sync();
  }

  @Override
  public void close() throws IOException {
    database.close();
  }
}
