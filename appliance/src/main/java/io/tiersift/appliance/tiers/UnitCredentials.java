package io.tiersift.appliance.tiers;

import static java.util.Objects.requireNonNull;

import io.tiersift.appliance.settings.SettingStore;
import io.tiersift.appliance.settings.Settings;
import io.tiersift.client.Api;
import io.tiersift.cloud.UnitUrl;
import io.tiersift.cloud.remote.Network;
import io.tiersift.engine.StoreException;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The variables of each unit that has its own. Any other unit is reached with the process's. */
public final class UnitCredentials {
  private final Network process;
  private volatile Map<String, Network> byUrl = Map.of();
  private @Nullable Settings<Api.Credentials> stored;

  public UnitCredentials(Network process) {
    this.process = process;
  }

  /** The store needs this to open, and this is kept in the store. */
  public synchronized void loadFrom(SettingStore store) throws IOException {
    stored = new Settings<>(store, "credentials", Api.Credentials.class);
    index();
  }

  public Network networkOf(UnitUrl url) {
    return byUrl.getOrDefault(url.toString(), process);
  }

  /** The URL that each is for. */
  public synchronized Map<String, String> urls() {
    Map<String, String> urls = new TreeMap<>();
    stored().all().forEach((name, credentials) -> urls.put(name, credentials.url()));
    return urls;
  }

  /** Returns whether that changed anything. */
  public synchronized boolean put(String name, Api.Credentials credentials) throws StoreException {
    for (Map.Entry<String, Api.Credentials> other : stored().all().entrySet()) {
      if (!other.getKey().equals(name) && other.getValue().url().equals(credentials.url())) {
        throw new StoreException(
            StoreException.Kind.CONFLICT,
            "the credentials " + other.getKey() + " are already for " + credentials.url());
      }
    }
    boolean changed = stored().put(name, credentials);
    if (changed) {
      index();
    }
    return changed;
  }

  public synchronized boolean remove(String name) throws StoreException {
    boolean removed = stored().remove(name);
    index();
    return removed;
  }

  private void index() {
    byUrl =
        stored().all().values().stream()
            .collect(
                Collectors.toUnmodifiableMap(
                    Api.Credentials::url, own -> process.with(own.variables())));
  }

  private Settings<Api.Credentials> stored() {
    return requireNonNull(stored);
  }
}
