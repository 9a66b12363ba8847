package io.tiersift.appliance.settings;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.exc.InvalidTypeIdException;
import com.fasterxml.jackson.databind.exc.UnrecognizedPropertyException;
import io.tiersift.api.engine.Engine;
import io.tiersift.engine.StoreException;
import java.util.List;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The settings of all kinds in one store. It remembers those that cannot be read, such as one that
 * a later release wrote. They stay stored, and have no effect until they are put again or deleted.
 */
public final class SettingStore {
  private static final Logger LOG = Logger.getLogger(SettingStore.class);

  private final Engine engine;
  private final NavigableMap<String, String> unreadable = new ConcurrentSkipListMap<>();

  public SettingStore(Engine engine) {
    this.engine = engine;
  }

  public Engine engine() {
    return engine;
  }

  /** A sentence for each setting that cannot be read. */
  public List<String> problems() {
    return List.copyOf(unreadable.values());
  }

  /**
   * Records and logs that a setting cannot be read. Ignoring only an unknown field would be worse
   * than ignoring the setting: the field may be what limits a key, or spares an object from a
   * policy. The message leaves the values out, since some are secrets.
   */
  void noteUnreadable(String key, JsonProcessingException failure) {
    String why =
        switch (failure) {
          case UnrecognizedPropertyException unknown ->
              "has the field '" + unknown.getPropertyName() + "', which this release does not know";
          case InvalidTypeIdException unknown ->
              "is of the kind '" + unknown.getTypeId() + "', which this release does not know";
          default -> "has a value that this release does not accept";
        };
    String problem =
        "the setting %s %s, so it has no effect; upgrade Tiersift, or put it again or delete it"
            .formatted(key, why);
    unreadable.put(key, problem);
    LOG.warn(problem);
  }

  /** The names of the unreadable settings whose keys start with a prefix. */
  List<String> unreadableUnder(String prefix) {
    return unreadable.keySet().stream()
        .filter(key -> key.startsWith(prefix))
        .map(key -> key.substring(prefix.length()))
        .toList();
  }

  /** Stores a setting's text, or deletes the setting if the text is null. */
  void put(String key, @Nullable String text) throws StoreException {
    engine.documents().put(key, text);
    unreadable.remove(key);
  }
}
